"""The usual way to a regime map in Python: solve_ivp to a fixed time, then thresholds.

Usage: pollution_scipy.py POINTS STRIDE. Prints "cell,regime,survivors" for every STRIDE-th cell, and the seconds
taken after importing.
"""

import sys
import time

from pollution_thresholds import END_TIME, START, WATCH_FROM, label, rates, sample
from scipy.integrate import solve_ivp


def classify(r: float, lam: float) -> str:
    # LSODA would be faster, but it steps below zero in the troughs and blows up.
    run = solve_ivp(lambda _, state: rates(state.tolist(), r, lam), (0, END_TIME), START, "RK45", rtol=1e-7, atol=1e-10)
    if not run.success:
        return "undecided,"
    late = run.y[:3, run.t >= WATCH_FROM]
    return label(late.min(axis=1), late.max(axis=1))


def main(points: int, stride: int) -> None:
    began = time.perf_counter()
    for cell, r, lam in zip(*sample(points, stride)):
        print(f"{cell},{classify(float(r), float(lam))}")
    print(f"seconds {time.perf_counter() - began}")


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]))
