"""The jobs that belong to no one model."""

import os
import shutil
from collections.abc import Mapping, Sequence
from typing import Any, Unpack

import pandas as pd

from . import _engine
from ._map import Map
from ._model import Devices, Grid, Model, Values
from ._tables import Comparison, Scratch, StrPath


def read_map(path: StrPath) -> Map:
    """A finished map, as a sweep or `Map.save` wrote it."""
    answer, rows = _engine.ask("read", path=path)
    return Map(answer, rows, path)


def compare(
    models: Sequence[Model | Map | StrPath] | Mapping[str, Model | StrPath],
    axes: Grid | pd.DataFrame | None = None,
    *,
    values: Values | None = None,
    of: str | None = None,
    prove: bool = False,
    wide_starts: int | None = None,
    wide_range: tuple[float, float] | None = None,
    path: StrPath | None = None,
    force: bool = False,
    **devices: Unpack[Devices],
) -> Comparison:
    """Where an equilibrium of each model is feasible, stable, not refuted and, with `prove`, proved globally stable.

    A dictionary gives the models their names. With a `path`, the table and the maps are kept there, and a comparison that was interrupted
    carries on.
    """
    scratch = Scratch()
    files: list[str] = []
    for name, given in models.items() if isinstance(models, Mapping) else [("", given) for given in models]:
        if isinstance(given, Map):
            files.append(f"{len(files)}.parquet")
            shutil.copy(given._file(), scratch / files[-1])
            continue
        model = (given if isinstance(given, Model) else Model.load(given))._changed(values, axes)
        names = (name or model.name if n == 1 else f"{name or model.name}-{n}" for n in range(1, len(models) + 1))
        files.append(model._write(scratch, next(free for free in names if not (scratch / f"{free}.toml").exists())))
    options = {"of": of, "prove": prove, "wide_starts": wide_starts, "wide_range": wide_range and "{}:{}".format(*wide_range), **devices}
    output = scratch / "comparison.parquet" if path is None else os.path.abspath(path)
    return Comparison(_engine.command("compare", *files, folder=scratch.path, output=output, force=force, no_plot=True, **options), scratch)


def merge(shards: StrPath, path: StrPath, *, force: bool = False) -> Map:
    """Joins a folder of shards into the map at `path`."""
    _engine.command("merge", os.path.abspath(shards), output=os.fspath(path), force=force, no_plot=True)
    return read_map(path)


def models() -> pd.DataFrame:
    """The built-in models, by the names that `Model.load` takes."""
    return pd.DataFrame(_engine.command("models")["models"]).set_index("name")


def devices(*, check: bool = False) -> dict[str, Any]:
    """The hardware that was found. `check` also tests and times each device."""
    return _engine.command("devices", check=check)
