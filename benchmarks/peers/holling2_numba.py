"""workloads/holling2.toml in Numba, with the cells in the inner loop, where they do not wait on one another.

Usage: holling2_numba.py POINTS STRIDE. Prints the mean of x + y + z over every STRIDE-th cell, and the seconds
taken after compiling.
"""

import sys
import time

import numpy as np
from numba import njit

STEP = 0.01
STEPS = 5000
BLOCK = 256  # Cells at a time: they stay in the nearest cache.


@njit(fastmath=True, error_model="numpy", inline="always")
def rates(x: float, y: float, z: float, m: float, lam: float) -> tuple[float, float, float]:
    attack = m / (2 + x)
    intake = attack * x
    return (
        x * (3.23 - 1.2 * x - attack * (y + 0.21 * z)),
        y * (0.7 * intake - 0.00098 - 0.005 * (y + z) - lam * z),
        z * (0.147 * intake - 2 - 0.002 * (y + z) + lam * y),
    )


@njit(fastmath=True, error_model="numpy")
def block_total(m: np.ndarray, lam: np.ndarray) -> float:
    xs, ys, zs = np.ones(m.size), np.ones(m.size), np.full(m.size, 0.5)
    for _ in range(STEPS):
        for k in range(m.size):
            x, y, z = xs[k], ys[k], zs[k]
            a = rates(x, y, z, m[k], lam[k])
            b = rates(x + STEP / 2 * a[0], y + STEP / 2 * a[1], z + STEP / 2 * a[2], m[k], lam[k])
            c = rates(x + STEP / 2 * b[0], y + STEP / 2 * b[1], z + STEP / 2 * b[2], m[k], lam[k])
            d = rates(x + STEP * c[0], y + STEP * c[1], z + STEP * c[2], m[k], lam[k])
            xs[k] = x + STEP / 6 * (a[0] + d[0] + 2 * (b[0] + c[0]))
            ys[k] = y + STEP / 6 * (a[1] + d[1] + 2 * (b[1] + c[1]))
            zs[k] = z + STEP / 6 * (a[2] + d[2] + 2 * (b[2] + c[2]))
    return xs.sum() + ys.sum() + zs.sum()


def main(points: int, stride: int) -> None:
    cells = np.arange(0, points * points, stride)
    m = 0.5 + 3.5 * (cells // points) / (points - 1)
    lam = 0.1 + 1.4 * (cells % points) / (points - 1)
    block_total(m[:1], lam[:1])
    began = time.perf_counter()
    total = sum(block_total(m[k : k + BLOCK], lam[k : k + BLOCK]) for k in range(0, cells.size, BLOCK))
    print(f"{total / cells.size:.12f}\nseconds {time.perf_counter() - began}")


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]))
