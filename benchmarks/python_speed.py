"""Times the installed Python package: a warm classify, and a million cells to pandas beside the command's sweep of them."""

import functools
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import ecoepi
import ecoepi_command
import numpy as np

WORKLOADS = Path(__file__).parent / "workloads"
TURNS = 3


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def classify() -> None:
    model = ecoepi.Model.load("pollution")
    model.classify({"r": 0.6})
    times = [1000 * seconds(functools.partial(model.classify, {"r": r})) for r in np.linspace(0.61, 0.9, 200)]
    print(f"classify: a mean of {statistics.mean(times):.1f} ms, and over the first ten {statistics.mean(times[:10]):.1f} ms")


def million(workload: str) -> None:
    file = WORKLOADS / f"{workload}.toml"
    model = ecoepi.Model.load(file)
    axes = {axis["name"]: f"{axis['from']}:{axis['to']}:1000" for axis in model.check()["axes"]}
    with tempfile.TemporaryDirectory() as folder:
        words = [ecoepi_command.engine(), "sweep", str(file), "--no-plot", "--force"]
        words += [f"--axis={name}={axis}" for name, axis in axes.items()]
        turns = [
            (
                seconds(lambda: subprocess.run(words, cwd=folder, check=True, capture_output=True)),
                seconds(lambda: model.sweep(axes).to_pandas()),
            )
            for _ in range(TURNS)
        ]
    command, python = map(min, zip(*turns))
    print(f"{workload}: the command {command:.2f} s, to pandas {python:.2f} s ({python / command:.2f}x), the first time {turns[0][1]:.2f} s")


if __name__ == "__main__":
    classify()
    for name in ("light", "equilibria"):
        million(name)
