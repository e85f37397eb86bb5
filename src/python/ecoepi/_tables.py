"""Results that are tables. Each can become a data frame, a figure, or the file that its command would have written."""

import io
import os
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from . import _engine

if TYPE_CHECKING:
    import xarray
    from matplotlib.axes import Axes

StrPath = str | os.PathLike[str]

# In dots per inch: for a screen, and for axes that may be printed.
_SCREEN, _PRINT = 120, 300


class Scratch:
    """A folder that lasts as long as this does."""

    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="ecoepi-")
        self.path = self._folder.name

    def __truediv__(self, name: str) -> Path:
        return Path(self.path, name)

    def __del__(self) -> None:
        self._folder.cleanup()


class Table:
    """`report` is what the command prints under --json."""

    def __init__(self, report: dict[str, Any], scratch: Scratch | None = None) -> None:
        self.report = report
        self._scratch = scratch

    def to_arrow(self) -> pa.Table:
        if self._file().suffix == ".parquet":
            return pyarrow.parquet.read_table(self._file())
        return pyarrow.csv.read_csv(self._file(), convert_options=pyarrow.csv.ConvertOptions(null_values=[""]))

    def to_pandas(self) -> pd.DataFrame:
        return pd.DataFrame(self.to_arrow().to_pandas())

    def to_xarray(self) -> "xarray.Dataset":
        import xarray

        frame = self.to_pandas()
        dimensions = self._dimensions(list(frame.columns))
        return xarray.Dataset.from_dataframe(frame.set_index(dimensions) if dimensions else frame)

    def save(self, path: StrPath, *, force: bool = False, **options: Any) -> None:
        """Writes the table, a figure (.png, .tif, .svg, .pdf) or an interactive page (.html), as the name ends.

        A figure takes the options of `ecoepi plot`, as in `width=85, color="period"`. A file that something else made, or the map of
        another sweep, is replaced only by `force`.
        """
        ending = Path(path).suffix.lower()
        if ending in (".png", ".tif", ".tiff", ".svg", ".pdf", ".html") or options:
            _engine.command("view" if ending == ".html" else "plot", self._file(), output=os.fspath(path), force=force, **options)
        else:
            _engine.ask("copy", **{"from": self._file(), "to": path, "force": force})

    def picture(self, **options: Any) -> bytes:
        """The command's own figure, as PNG. It takes the options of `ecoepi plot`."""
        scratch = Scratch()
        self.save(scratch / "figure.png", **{"dpi": _SCREEN, **options})
        return (scratch / "figure.png").read_bytes()

    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """Shows the `picture` on matplotlib axes, by default the current ones."""
        from matplotlib import pyplot

        ax = ax or pyplot.gca()
        ax.imshow(pyplot.imread(io.BytesIO(self.picture(**{"dpi": _PRINT, **options}))))
        ax.set_axis_off()
        return ax

    def _repr_png_(self) -> bytes | None:
        return self.picture()

    def __repr__(self) -> str:
        return f"<{type(self).__name__}>"

    def _file(self) -> Path:
        return Path(self.report["table"])

    def _dimensions(self, columns: list[str]) -> list[str]:
        return []


class Trajectory(Table):
    """The states and outputs against `t`, for one start, cell and path or several."""

    @property
    def final(self) -> dict[str, float]:
        """Where the first start ends."""
        return dict(self.report["final"])

    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """Draws the `states` against time, by default all. With any other option, or several cells or paths, it shows the `picture`."""
        from matplotlib import pyplot

        if options.keys() - {"states"} or set(self.report["keys"]) - {"start"}:
            return super().plot(ax, **options)
        ax, frame = ax or pyplot.gca(), self.to_pandas()
        runs = [run for _, run in frame.groupby(self.report["keys"])] if self.report["keys"] else [frame]
        for k, state in enumerate(options.get("states", self.final)):
            for run in runs:
                ax.plot(run["t"], run[state], color=f"C{k}", label=state if run is runs[0] else None)
        ax.set_xlabel("t")
        ax.legend()
        return ax

    def _dimensions(self, columns: list[str]) -> list[str]:
        return ["t", *self.report["keys"]]


class Bifurcations(Table):
    """The branches along one axis, or the curves across two."""

    @property
    def points(self) -> pd.DataFrame:
        """On one axis, each bifurcation. On two, the points of codimension two."""
        return pd.DataFrame(self.report["points"])


class Comparison(Table):
    """A row for each model and cell."""

    @property
    def shares(self) -> pd.DataFrame:
        """Each model's share of the cells in each region."""
        models = self.report["models"]
        return pd.DataFrame(models).set_index("name")[list(models[0]["counts"])]

    def _dimensions(self, columns: list[str]) -> list[str]:
        return ["cell", "model"] if self.report["sample"] else [*columns[2 : 2 + len(self.report["axes"])], "model"]


class Sensitivity(Table):
    """Sobol's indices and the partial rank correlation, with a row for each parameter."""

    def _dimensions(self, columns: list[str]) -> list[str]:
        return ["parameter"]
