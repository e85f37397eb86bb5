"""Draws one plane of a map on matplotlib axes, in the colours that the engine gives."""

from typing import Any

import numpy as np
import pyarrow as pa
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch
from numpy.typing import NDArray

_STRIPES = "/////"


def draw(ax: Axes, plane: dict[str, Any], cells: pa.Table, legend: bool) -> None:
    across, up = plane["sides"]
    x, y = _edges(across), _edges(up)

    def grid(column: str) -> NDArray[Any]:
        values = cells[column].to_numpy().reshape(len(y) - 1, len(x) - 1)
        return np.asarray(values[np.ix_(np.argsort(up["values"]), np.argsort(across["values"]))])

    ax.set(xlabel=across["label"], xscale="log" if across["log"] else "linear", ylabel=up["label"], yscale="log" if up["log"] else "linear")
    if plane["column"] is not None:
        mesh = ax.pcolormesh(x, y, grid("value"), rasterized=True)
        if legend:
            ax.figure.colorbar(mesh, ax=ax, label=plane["column"])
        return

    colors = [entry["color"] for entry in plane["legend"]]
    ax.pcolormesh(x, y, grid("leading"), cmap=ListedColormap(colors), vmin=-0.5, vmax=len(colors) - 0.5, rasterized=True)
    handles = [Patch(facecolor=entry["color"], label=entry["label"]) for entry in plane["legend"]]
    second = grid("second")
    for outcome in np.unique(second[second >= 0]):
        # Each cell twice, at its two edges, so that the outline follows them.
        inside = (second == outcome).repeat(2, axis=0).repeat(2, axis=1)
        with rc_context({"hatch.color": colors[outcome]}):
            ax.contourf(x.repeat(2)[1:-1], y.repeat(2)[1:-1], inside, levels=[0.5, 1.5], colors="none", hatches=[_STRIPES])
    if (second >= 0).any():
        handles.append(Patch(facecolor="white", edgecolor="grey", hatch=_STRIPES, label="multistable: the second attractor"))
    if legend:
        ax.legend(handles=handles, loc="upper left", bbox_to_anchor=(1.02, 1), borderaxespad=0, frameon=False)


def _edges(side: dict[str, Any]) -> NDArray[np.float64]:
    """Halfway between neighbours."""
    values = np.sort(np.log(side["values"]) if side["log"] else side["values"])
    padded = np.pad(values, 1, mode="reflect", reflect_type="odd")
    edges = (padded[:-1] + padded[1:]) / 2
    return np.asarray(np.exp(edges) if side["log"] else edges)
