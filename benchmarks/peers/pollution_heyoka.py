"""A regime map by heyoka's Taylor method, a cell to each SIMD lane.

Usage: pollution_heyoka.py POINTS STRIDE. Prints "cell,regime,survivors" for every STRIDE-th cell, and the seconds
that those take after compiling. Each runs beside its neighbours, as it would in a whole map, and bears a lane's share of the time.
"""

import sys
import time

import heyoka
import numpy as np
from pollution_thresholds import END_TIME, LOOKS, START, WATCH_FROM, label, rates, sample


def main(points: int, stride: int) -> None:
    lanes = heyoka.recommended_simd_size()
    states = heyoka.make_vars("s", "i", "y", "z", "w")
    start = np.tile(np.array(START)[:, None], lanes)
    solver = heyoka.taylor_adaptive_batch(list(zip(states, rates(states, heyoka.par[0], heyoka.par[1]))), start, tol=1e-7)
    looks = np.tile(np.append(0, np.linspace(WATCH_FROM, END_TIME, LOOKS))[:, None], lanes)
    cells, r, lam = sample(points, 1)

    began, ranges = time.perf_counter(), []
    for cell in cells[::stride]:
        batch = np.minimum(cell + np.arange(lanes), cells[-1])
        solver.set_time(0.0)
        solver.state[:] = start
        solver.pars[:] = [r[batch], lam[batch]]
        late = solver.propagate_grid(looks)[-1][1:, :3, 0]
        ranges.append((late.min(axis=0), late.max(axis=0)))
    seconds = (time.perf_counter() - began) / lanes
    for cell, (low, high) in zip(cells[::stride], ranges):
        print(f"{cell},{label(low, high)}")
    print(f"seconds {seconds}")


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]))
