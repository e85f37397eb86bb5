"""The pollution map as the peers in Python make it: integrate to a fixed time, then apply thresholds."""

from typing import Any

import numpy as np

START = (2.0, 3.0, 5.0, 11.0, 14.0)
END_TIME = 10_000
WATCH_FROM = 8_000
EXTINCT_BELOW = 1e-6
CYCLE_ABOVE = 1e-3

# Where a solver does not keep its steps, this many looks are enough to see any swing.
LOOKS = 64


def rates(state: Any, r: Any, lam: Any) -> tuple[Any, ...]:
    """Of numbers, arrays or symbols."""
    s, i, y, z, w = state
    hunting = y / (20 + s + i)
    infection = lam * i * s / (1 + i)
    uptake = 0.05 * z * (s + i)
    return (
        r * s * (1 - s / 500) - infection - s * hunting - 0.001 * s * w,
        infection - i * hunting - 0.05 * i - 0.01 * i * w,
        0.5 * (s + i) * hunting - 0.1 * y,
        5 - 0.2 * z - uptake,
        uptake - 0.2 * w,
    )


def sample(points: int, stride: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Every so many cells of a square map, with their r and lambda."""
    cells = np.arange(0, points * points, stride)
    return cells, 0.5 + 1.5 * (cells // points) / (points - 1), 0.5 + (cells % points) / (points - 1)


def label(low: np.ndarray, high: np.ndarray) -> str:
    """The regime and the survivors, from the late range of S, I and Y."""
    alive = high > EXTINCT_BELOW
    if not np.isfinite(high).all():
        return "undecided,"
    if not alive.any():
        return "extinction,"
    regime = "limit-cycle" if (alive & (high - low > CYCLE_ABOVE * high)).any() else "equilibrium"
    return f"{regime},{'+'.join(name for name, lives in zip('SIY', alive) if lives)}"
