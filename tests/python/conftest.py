from pathlib import Path

import ecoepi
import matplotlib
import numpy as np
import pytest

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def enriched():
    """Rosenzweig and MacArthur's model. The predator invades at K = 1, and cycles begin at K = 3."""
    equations = {"x": "x*(1 - x/K) - x*y/(1 + x)", "y": "x*y/(1 + x) - m*y"}
    return ecoepi.Model(equations, parameters={"K": 2, "m": 0.5}, initial={"x": 0.7, "y": 0.4}, name="enriched")


@pytest.fixture(scope="session")
def plane(enriched):
    return enriched.sweep({"m": np.linspace(0.31, 0.61, 7), "K": np.geomspace(0.3, 9, 12)})


@pytest.fixture(scope="session")
def allee():
    """Its lower start dies out where A is above it."""
    return ecoepi.Model({"x": "r*x*(x - A)*(1 - x)"}, {"A": 0.3, "r": 1}, {"x": 0.9}, starts={"x": {"values": [0.25, 0.8, 0.9]}})
