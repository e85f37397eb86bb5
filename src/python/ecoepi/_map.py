"""A regime map in memory."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from . import _engine
from ._errors import EngineError
from ._tables import Scratch, StrPath, Table

if TYPE_CHECKING:
    import xarray
    from matplotlib.axes import Axes

    from ._model import Model


class Map(Table):
    """A row for each attractor of each cell, with the columns of a stored map."""

    def __init__(self, answer: dict[str, Any], rows: pa.Table | None, path: StrPath | None) -> None:
        super().__init__(answer["summary"] or {})
        self._answer = answer
        self._rows = None if rows is None else rows.replace_schema_metadata(answer["metadata"])
        self._path = None if path is None else Path(path).absolute()

    @property
    def model(self) -> "Model":
        """The model that was swept, with its axes."""
        from ._model import Model

        return Model._of(self._answer["model"])

    @property
    def shares(self) -> pd.DataFrame:
        """Each outcome's share of all cells and starts, largest first."""
        return pd.DataFrame(self.report.get("regimes"))

    def to_arrow(self) -> pa.Table:
        if self._rows is None:
            raise EngineError(f"{self._path} is too large for memory. Read a part of it, as with pyarrow.dataset or DuckDB.")
        return self._rows

    def to_xarray(self) -> "xarray.Dataset":
        """The axes are the first dimensions; a sample has `cell`. With several starts the last is `attractor`, or else `start`."""
        import xarray

        frame, axes, shape = self.to_pandas(), self._answer["axes"], self._answer["shape"]
        cells = int(frame["cell"].iloc[-1]) + 1
        dimensions, sizes = (["cell"], [cells]) if shape is None else (axes, shape)
        firsts = frame.drop_duplicates("cell")
        coordinates = {axis: ("cell", firsts[axis].to_numpy()) for axis in axes} | {"cell": ("cell", np.arange(cells))}
        if shape is not None:
            lines = [tuple(slice(None) if d == k else 0 for d in range(len(axes))) for k in range(len(axes))]
            coordinates = {axis: (axis, firsts[axis].to_numpy().reshape(shape)[line]) for axis, line in zip(axes, lines)}
        rank = "attractor" if "attractor" in frame else "start"
        if self._answer["starts"] > 1:
            dimensions, sizes = [*dimensions, rank], [*sizes, int(frame[rank].max()) + 1]
            frame = frame.set_index(frame["cell"] * sizes[-1] + frame[rank]).reindex(range(cells * sizes[-1]))
            coordinates[rank] = (rank, np.arange(sizes[-1]))
        columns = {name: (dimensions, frame[name].to_numpy().reshape(sizes)) for name in frame.columns if name not in coordinates}
        return xarray.Dataset(columns, coordinates)

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        color: str | None = None,
        slice: Mapping[str, float | Sequence[float]] | None = None,
        legend: bool = True,
        **options: Any,
    ) -> "Axes":
        """Draws the regimes, or the column `color`, on matplotlib axes with the parameters' own coordinates.

        `slice` holds any further axes, as in {"K": 500}. Where that does not leave two axes of a grid, or with other options of
        `ecoepi plot`, it shows the `picture`.
        """
        from matplotlib import pyplot

        from ._plane import draw

        held = {name: np.atleast_1d(np.asarray(values, dtype=float)) for name, values in (slice or {}).items()}
        plane, cells = (None, None) if options else _engine.ask("plane", path=self._file(), color=color, slice=held)
        if plane is None:
            return super().plot(ax, color=color, slice=slice, legend=None if legend else "none", **options)
        ax = ax or pyplot.gca()
        draw(ax, plane, cells, legend)
        return ax

    def __repr__(self) -> str:
        return f"<Map of {self._answer['model']['name']} over {', '.join(self._answer['axes']) or 'no axes'}>"

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_scratch": None}

    def _repr_png_(self) -> bytes | None:
        return self.picture() if self._answer["axes"] else None

    # The rows in memory come before any file, which may have been replaced since.
    def _file(self) -> Path:
        if self._rows is None and self._path is not None:
            return self._path
        if self._scratch is None:
            scratch = Scratch()
            pyarrow.parquet.write_table(self._rows, scratch / "map.parquet", row_group_size=1 << 16)
            self._scratch = scratch
        return self._scratch / "map.parquet"
