"""A model, and the jobs that can be asked of one."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Literal, Self, TypedDict, Unpack

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import ArrayLike

from . import _engine, _toml
from ._errors import InputError
from ._map import Map
from ._records import Equilibrium, Proof, Verdict
from ._tables import Bifurcations, Scratch, Sensitivity, StrPath, Trajectory

# A number or a formula for some parameters and starts.
Values = Mapping[str, float | str]

# For some parameters and starts, their values; or a range such as "0.5:2:256" or "0.01:10:64:log".
Grid = Mapping[str, ArrayLike | str]

# The points along each of one or two axes, where only its ends are given.
_POINTS_TO_FOLLOW = {1: 200, 2: 64}


class Devices(TypedDict, total=False):
    """What computes, as the options of the commands."""

    device: str
    threads: int
    precision: Literal["double", "single"]


class Model:
    """Equations with their parameters and starts, read and checked. It never changes: `set` and `replace` give another.

    Every job takes `values`, which fix some parameters or starts for that job alone.
    """

    def __init__(
        self,
        equations: Mapping[str, str],
        parameters: Values | None = None,
        initial: Values | None = None,
        *,
        name: str = "model",
        **entries: Any,
    ) -> None:
        """Any other key or table of a model file is a keyword, as in `infected=["I"]` or `solver={"rtol": 1e-9}`."""
        toml = _toml.write({"equations": equations, "parameters": parameters, "initial": initial, **entries})
        self._facts: dict[str, Any] = _engine.ask("model", name=name, toml=toml)[0]

    @classmethod
    def load(cls, source: StrPath) -> Self:
        """From a model file, or the name of a built-in model."""
        return cls._of(_engine.ask("model", source=source)[0])

    @classmethod
    def parse(cls, toml: str, name: str = "model") -> Self:
        """From the text of a model file."""
        return cls._of(_engine.ask("model", name=name, toml=toml)[0])

    @property
    def name(self) -> str:
        return str(self._facts["name"])

    @property
    def states(self) -> list[str]:
        return list(self._facts["states"])

    @property
    def parameters(self) -> dict[str, float | None]:
        """One that is swept has no value."""
        return dict(self._facts["parameters"])

    def to_toml(self) -> str:
        """As a model file that refers to no other."""
        return str(self._facts["toml"])

    def set(self, values: Values) -> Self:
        """With some parameters or starts fixed, and no longer swept."""
        return self._changed(values)

    def replace(self, *, name: str | None = None, **entries: Any) -> Self:
        """With some entries of its file replaced or added, as in `sample={"count": 1024, "r": {"from": 0.5, "to": 2}}`."""
        return self._of(_engine.ask("model", name=name or self.name, toml=self.to_toml(), changes=_toml.write(entries))[0])

    def check(self) -> dict[str, Any]:
        """How it was understood: its species, conserved totals and the rest."""
        return self._command("check", Scratch())

    def classify(self, values: Values | None = None, **devices: Unpack[Devices]) -> list[Verdict]:
        """A verdict for each attractor that the starts reach, largest basin first."""
        report, _ = _engine.ask("classify", **self._request(values), **_known(devices))
        others = report.pop("others", [])
        return [Verdict._of(row, self.states) for row in [report, *others]]

    def sweep(
        self,
        axes: Grid | pd.DataFrame | None = None,
        *,
        values: Values | None = None,
        path: StrPath | None = None,
        refine: bool = False,
        force: bool = False,
        **devices: Unpack[Devices],
    ) -> Map:
        """The map over every combination of the axes, over the rows of a data frame, or else over the model's own sweep or sample.

        With a `path` the map is also written there. An interrupted sweep then carries on from its checkpoint, and a finished one is read.
        `refine` computes the boundaries and infers the other cells. `force` computes it again, and replaces another sweep's map.
        """
        request = self._request(values, axes) | _known(devices) | {"refine": refine, "force": force}
        scratch = Scratch() if refine and path is None else None
        answer, rows = _engine.ask("sweep", **request, path=path if scratch is None else scratch / "map.parquet")
        return Map(answer, rows, path)

    def at(
        self, points: pd.DataFrame | Mapping[str, ArrayLike], *, values: Values | None = None, **devices: Unpack[Devices]
    ) -> pd.DataFrame:
        """The rows of some points, under their own index. A point with several attractors has a row for each."""
        frame = pd.DataFrame(points)
        rows = self.sweep(frame, values=values, **devices).to_pandas()
        return rows.set_index(frame.index.take(rows["cell"].to_numpy()))

    def simulate(
        self,
        until: float | None = None,
        values: Values | None = None,
        *,
        points: int | None = None,
        starts: Sequence[Values] | Literal["all"] = (),
        axes: Grid | pd.DataFrame | Literal["all"] | None = None,
        after: float | None = None,
    ) -> Trajectory:
        """From the model's own start, or from each of `starts`, or with "all" from each of its [starts]. With noise, each has its paths.

        `axes` gives a trajectory for each cell, as in `sweep`, or with "all" for each of the model's own. `after` leaves out a transient.
        """
        given = [] if isinstance(starts, str) else [",".join(f"{x}={_toml.formula(v)}" for x, v in start.items()) for start in starts]
        options = {"until": until, "from": after, "points": points, "start": given, "all_starts": isinstance(starts, str)}
        model, scratch = self._changed(values, None if isinstance(axes, str) else axes), Scratch()
        report = model._command("simulate", scratch, output=scratch / "run.csv", no_plot=True, all_cells=axes is not None, **options)
        return Trajectory(report, scratch)

    def equilibria(self, values: Values | None = None) -> list[Equilibrium]:
        """Every feasible equilibrium that is found, those with fewer species first."""
        return [Equilibrium._of(found) for found in self._changed(values, {})._command("equilibria", Scratch())["equilibria"]]

    def bifurcations(
        self, axes: Grid | None = None, *, values: Values | None = None, equilibria_only: bool = False, **devices: Unpack[Devices]
    ) -> Bifurcations:
        """Follows equilibria and cycles along one axis, or curves across two. An axis may be just its two ends."""
        if axes is not None:
            count = _POINTS_TO_FOLLOW.get(len(axes), 2)
            axes = {name: np.interp(np.linspace(0, 1, count), [0, 1], np.asarray(axis)) if np.shape(axis) == (2,) else axis
                    for name, axis in axes.items()}
        scratch = Scratch()
        options = {"output": scratch / "bifurcations.csv", "equilibria_only": equilibria_only, **devices}
        return Bifurcations(self._changed(values, axes)._command("bifurcations", scratch, **options), scratch)

    def prove(self, values: Values | None = None, *, of: str | None = None) -> Proof:
        """Seeks a Lyapunov function for the equilibrium with every species, or with the survivors or the name `of`."""
        return Proof._of(self._changed(values, {})._command("prove", Scratch(), of=of))

    def sensitivity(
        self, of: str, *, values: Values | None = None, path: StrPath | None = None, force: bool = False, **devices: Unpack[Devices]
    ) -> Sensitivity:
        """Ranks the parameters of the model's [sample] by their effect on a column, a regime or a region of stability."""
        scratch = Scratch()
        output = scratch / "sensitivity.csv" if path is None else os.path.abspath(path)
        options = {"of": of, "output": output, "force": force, "no_plot": True, **devices}
        return Sensitivity(self._changed(values)._command("sensitivity", scratch, **options), scratch)

    def submit(self, path: StrPath, axes: Grid | pd.DataFrame | None = None, **options: Any) -> dict[str, Any]:
        """Sweeps on a Slurm cluster, with the options of `ecoepi submit`. `read_map(path)` gives the map once it is finished."""
        return self._changed(None, axes)._command("submit", Scratch(), output=os.path.abspath(path), **options)

    def __repr__(self) -> str:
        return f"<Model {self.name} of {', '.join(self.states)}>"

    @classmethod
    def _of(cls, facts: dict[str, Any]) -> Self:
        model = cls.__new__(cls)
        model._facts = facts
        return model

    def _request(self, values: Values | None, axes: Grid | pd.DataFrame | None = None) -> dict[str, Any]:
        request = {"name": self.name, "toml": self.to_toml(), "values": {x: _toml.formula(v) for x, v in (values or {}).items()}}
        if isinstance(axes, pd.DataFrame):
            return request | {"points": _points(axes)}
        return request if axes is None else request | {"axes": {name: _axis(name, axis) for name, axis in axes.items()}}

    def _changed(self, values: Values | None, axes: Grid | pd.DataFrame | None = None) -> Self:
        return self if not values and axes is None else self._of(_engine.ask("model", **self._request(values, axes))[0])

    def _write(self, scratch: Scratch, name: str | None = None) -> str:
        file = f"{name or self.name}.toml"
        if os.path.basename(file) != file:
            raise InputError(f"'{name or self.name}' cannot name a model, since it cannot name a file.")
        (scratch / file).write_text(self.to_toml(), encoding="utf-8")
        return os.path.join(os.curdir, file) if file.startswith("-") else file

    def _command(self, command: str, scratch: Scratch, **options: Any) -> dict[str, Any]:
        return _engine.command(command, self._write(scratch), folder=scratch.path, **options)


def _known(devices: Devices) -> dict[str, Any]:
    for name in devices.keys() - Devices.__annotations__:
        raise TypeError(f"unexpected keyword argument '{name}'. Parameters go in a dictionary, as in {{'{name}': 1}}.")
    return dict(devices) | ({"threads": int(devices["threads"])} if devices.get("threads") is not None else {})


def _axis(name: str, axis: ArrayLike | str) -> str | list[float | None]:
    if isinstance(axis, str):
        return axis
    values = np.atleast_1d(np.asarray(axis, dtype=float))
    if values.ndim > 1:
        raise InputError(f"the values of '{name}' must be one list, and these have the shape {values.shape}.")
    return [value if np.isfinite(value) else None for value in values.tolist()]


def _points(frame: pd.DataFrame) -> pa.Table:
    if frame.empty or frame.columns.has_duplicates:
        raise InputError("the points need at least one row, and a name of its own for each column.")
    for name, kind in frame.dtypes.items():
        if not pd.api.types.is_numeric_dtype(kind):
            raise InputError(f"the column '{name}' of the points does not hold numbers.")
    return pa.table({str(name): frame[name].to_numpy(dtype=float, na_value=np.nan) for name in frame.columns})
