"""The usual way to a regime map in Python: solve_ivp to a fixed time, then thresholds.

Usage: pollution_scipy.py POINTS STRIDE. Prints "cell,regime,survivors" for every STRIDE-th cell, and the seconds
taken after importing.
"""

import sys
import time

import numpy as np
from scipy.integrate import solve_ivp

END_TIME = 10_000
WATCH_FROM = 8_000
EXTINCT_BELOW = 1e-6
CYCLE_ABOVE = 1e-3


def rates(_: float, state: np.ndarray, r: float, lam: float) -> tuple[float, ...]:
    s, i, y, z, w = state.tolist()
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


def classify(r: float, lam: float) -> str:
    # LSODA would be faster, but it steps below zero in the troughs and blows up.
    run = solve_ivp(rates, (0, END_TIME), [2, 3, 5, 11, 14], "RK45", args=(r, lam), rtol=1e-7, atol=1e-10)
    if not run.success:
        return "undecided,"
    late = run.y[:3, run.t >= WATCH_FROM]
    low, high = late.min(axis=1), late.max(axis=1)
    alive = high > EXTINCT_BELOW
    if not alive.any():
        return "extinction,"
    regime = "limit-cycle" if (alive & (high - low > CYCLE_ABOVE * high)).any() else "equilibrium"
    return f"{regime},{'+'.join(name for name, lives in zip('SIY', alive) if lives)}"


def main(points: int, stride: int) -> None:
    began = time.perf_counter()
    for cell in range(0, points * points, stride):
        row, column = divmod(cell, points)
        print(f"{cell},{classify(0.5 + 1.5 * row / (points - 1), 0.5 + column / (points - 1))}")
    print(f"seconds {time.perf_counter() - began}")


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]))
