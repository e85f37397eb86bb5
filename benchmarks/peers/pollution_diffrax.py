"""The usual way to a regime map on a GPU: diffrax's Dopri5 under vmap to a fixed time, then thresholds.

Usage: pollution_diffrax.py POINTS STRIDE. Prints JAX's device, "cell,regime,survivors" for every STRIDE-th cell, and
the seconds taken after compiling.
"""

import sys
import time

import diffrax
import jax
import jax.numpy as jnp
import numpy as np
from pollution_thresholds import END_TIME, LOOKS, START, WATCH_FROM, label, rates, sample


def late_range(r: jax.Array, lam: jax.Array) -> tuple[jax.Array, jax.Array]:
    run = diffrax.diffeqsolve(
        diffrax.ODETerm(lambda _, state, parameters: rates(state, *parameters)),
        diffrax.Dopri5(),
        t0=0,
        t1=END_TIME,
        dt0=0.01,
        y0=START,
        args=(r, lam),
        saveat=diffrax.SaveAt(ts=jnp.linspace(WATCH_FROM, END_TIME, LOOKS)),
        stepsize_controller=diffrax.PIDController(rtol=1e-7, atol=1e-10),
        max_steps=200_000,
        throw=False,
    )
    assert run.ys is not None
    late = jnp.stack(run.ys[:3])
    return late.min(axis=1), late.max(axis=1)


def main(points: int, stride: int) -> None:
    jax.config.update("jax_enable_x64", True)
    cells, r, lam = sample(points, stride)
    solve = jax.jit(jax.vmap(late_range)).lower(r, lam).compile()
    began = time.perf_counter()
    lows, highs = map(np.asarray, solve(r, lam))
    seconds = time.perf_counter() - began
    print(jax.devices()[0].device_kind)
    for cell, low, high in zip(cells, lows, highs):
        print(f"{cell},{label(low, high)}")
    print(f"seconds {seconds}")


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]))
