"""What is found at one point. Each has the keys of the command's JSON."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray


def _complex(pairs: list[list[float | None]]) -> NDArray[np.complex128]:
    return np.array(pairs, dtype=float).reshape(-1, 2).view(complex).ravel()


def _matrix(rows: list[list[float | None]] | None) -> NDArray[np.float64] | None:
    return None if rows is None else np.array(rows, dtype=float)


@dataclass(frozen=True, eq=False)
class Verdict:
    """One attractor. `verdict["I_mean"]` gives any of a map's columns, outputs included. Under `until` there is no regime."""

    regime: str | None
    survivors: str
    extinct: str
    mean: dict[str, float | None]
    min: dict[str, float | None] = field(repr=False)
    max: dict[str, float | None] = field(repr=False)
    sd: dict[str, float | None] = field(repr=False)
    period: float | None
    rate: float | None
    r0: float | None
    basin_fraction: float | None
    reason: str | None
    reason_code: str | None = field(repr=False)
    eigenvalues: NDArray[np.complex128] = field(repr=False)
    multipliers: NDArray[np.complex128] = field(repr=False)
    jacobian: NDArray[np.float64] | None = field(repr=False)
    invasion_rates: dict[str, float | None] = field(repr=False)
    report: dict[str, Any] = field(repr=False)

    def __getitem__(self, column: str) -> Any:
        return self.report[column]

    @classmethod
    def _of(cls, row: dict[str, Any], states: list[str]) -> Self:
        def each(measure: str) -> dict[str, float | None]:
            return {state: row.get(f"{state}_{measure}", row.get(f"{state}_final")) for state in states}

        return cls(
            regime=row.get("regime"),
            survivors=row.get("survivors", ""),
            extinct=row.get("extinct", ""),
            mean=each("mean"),
            min=each("min"),
            max=each("max"),
            sd={state: row.get(f"{state}_sd") for state in states},
            period=row.get("period"),
            rate=row.get("rate"),
            r0=row.get("R0"),
            basin_fraction=row.get("basin_fraction"),
            reason=row["reason"],
            reason_code=row["reason_code"],
            eigenvalues=_complex(row["eigenvalues"]),
            multipliers=_complex(row["multipliers"]),
            jacobian=_matrix(row["jacobian"]),
            invasion_rates=row["invasion_rates"],
            report=row,
        )


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """A feasible equilibrium. `stable` is False too where the linearisation cannot tell."""

    name: str | None
    survivors: str
    extinct: str
    state: dict[str, float]
    stable: bool
    kind: str
    eigenvalues: NDArray[np.complex128] = field(repr=False)
    jacobian: NDArray[np.float64] | None = field(repr=False)
    invasion_rates: dict[str, float | None] = field(repr=False)
    report: dict[str, Any] = field(repr=False)

    @classmethod
    def _of(cls, found: dict[str, Any]) -> Self:
        plain = {key: found[key] for key in ("name", "survivors", "extinct", "state", "stable", "kind", "invasion_rates")}
        return cls(**plain, eigenvalues=_complex(found["eigenvalues"]), jacobian=_matrix(found["jacobian"]), report=found)


@dataclass(frozen=True)
class Proof:
    """An attempt to prove an equilibrium globally stable. Not proved never means unstable."""

    proved: bool
    equilibrium: dict[str, float] | None
    reason: str | None
    lyapunov: str | None
    report: dict[str, Any] = field(repr=False)

    @classmethod
    def _of(cls, found: dict[str, Any]) -> Self:
        return cls(found["proved"], found["equilibrium"], found["reason"], found["lyapunov"], found)
