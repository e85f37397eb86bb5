import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import ecoepi
import pytest
from ecoepi import _engine, _progress

# Hours of work.
LONG = {"K": "3.01:3.5:2000", "m": "0.3:0.5:1000"}


def once_it_has_begun(monkeypatch, act):
    def show(bar, activity, done, total):
        if done > 0 and not acted.is_set():
            acted.set()
            act()

    acted = threading.Event()
    monkeypatch.setattr(_progress.ProgressBar, "show", show)


def engine_id():
    return _engine._process._child.pid


def is_running(pid):
    state = subprocess.run(["ps", "-o", "state=", "-p", str(pid)], capture_output=True, text=True, check=False).stdout.strip()
    return state[:1] not in ("", "Z")


def test_an_interrupt_stops_a_sweep_and_leaves_the_engine_usable(enriched, monkeypatch):
    enriched.classify()
    before = engine_id()
    once_it_has_begun(monkeypatch, lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        enriched.sweep(LONG)

    assert enriched.classify()[0].regime == "equilibrium"
    assert engine_id() == before


def test_a_sweep_with_a_path_carries_on(enriched, monkeypatch):
    axes = {"K": "3.1:3.5:400", "m": "0.3:0.45:400"}
    once_it_has_begun(monkeypatch, lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt), pytest.warns(ecoepi.EngineWarning, match="cells are kept"):
        enriched.sweep(axes, path="map.parquet")
    result = enriched.sweep(axes, path="map.parquet")

    assert result.report["resumed"] > 0
    assert list(result.to_pandas()["cell"]) == list(range(160_000))


def test_an_engine_that_dies_says_so_and_is_replaced(enriched, monkeypatch):
    once_it_has_begun(monkeypatch, lambda: os.kill(engine_id(), signal.SIGKILL))
    with pytest.raises(ecoepi.EngineError, match="killed by signal 9"):
        enriched.sweep(LONG)

    assert enriched.classify()[0].regime == "equilibrium"


def test_no_engine_outlives_a_python_that_is_killed_in_a_sweep(enriched):
    Path("model.toml").write_text(enriched.to_toml())
    script = f"""
import ecoepi
ecoepi._progress.ProgressBar.show = lambda *_, **__: print(ecoepi._engine._process._child.pid, flush=True)
ecoepi.Model.load("model.toml").sweep({LONG})
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as python:
        engine = int(python.stdout.readline())
        assert is_running(engine)
        python.kill()

    deadline = time.monotonic() + 60
    while is_running(engine):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_missing_engine_is_named(monkeypatch):
    _engine._stop()
    monkeypatch.setenv("ECOEPI_ENGINE", "/no/such/engine")
    with pytest.raises(ecoepi.EngineError, match="/no/such/engine"):
        ecoepi.models()


def prey_at(model, K):
    return model.classify({"K": K})[0].mean["x"]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_threads_and_forks_each_get_their_own_answers(enriched):
    values = [0.1 * k for k in range(1, 9)]
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(prey_at, [enriched] * 8, values)) == pytest.approx(values)
    with multiprocessing.get_context("fork").Pool(2) as forks:
        assert forks.starmap(prey_at, [(enriched, K) for K in values]) == pytest.approx(values)
    assert prey_at(enriched, 0.5) == pytest.approx(0.5)


def test_the_wheel_makes_a_map_with_no_dotnet_in_reach(tmp_path):
    script = "import ecoepi; print(*sorted(ecoepi.Model.load('pollution').sweep({'r': '0.5:2:8', 'lambda': [1]}).shares['survivors']))"
    bare = {"PATH": "", "HOME": str(tmp_path), "DOTNET_ROOT": str(tmp_path)}

    assert subprocess.check_output([sys.executable, "-c", script], env=bare, text=True) == "S+I S+I+Y S+I+Y\n"
    assert list(Path(ecoepi.__file__).parent.glob("engine/*coreclr*"))
