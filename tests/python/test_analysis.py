import re
from pathlib import Path

import ecoepi
import nbformat
import numpy as np
import pandas as pd
import pytest
from nbclient import NotebookClient


def test_trajectories_follow_the_logistic_curve():
    run = ecoepi.Model({"x": "x*(1 - x)"}, initial={"x": 0.1}).simulate(5, points=11, starts=[{"x": 0.5}, {"x": 0.25}])
    x = run.to_xarray()["x"]

    assert x.sel(start=1).values == pytest.approx(1 / (1 + 3 * np.exp(-x["t"].values)))
    assert len(run.plot().lines) == 2
    run.save("run.csv")
    run.save("run.csv")
    assert len(pd.read_csv("run.csv")) == 22


def test_equilibria_have_their_stability(enriched):
    assert [(one.survivors, one.stable) for one in enriched.equilibria({"K": 0.5})] == [("", False), ("x", True)]
    assert enriched.equilibria()[-1].jacobian == pytest.approx(np.array([[-0.25, -0.5], [0.25, 0]]))


def test_bifurcations_are_where_the_theory_has_them(enriched):
    points = enriched.bifurcations({"K": (0.5, 5)}).points

    assert points.set_index("type")["value"].to_dict() == pytest.approx({"transcritical": 1, "hopf": 3})


def test_curves_are_saved_with_the_map_under_them(enriched):
    curves = enriched.bifurcations({"K": "0.5:5:12", "m": "0.3:0.6:12"})
    hopf = curves.to_pandas().query("type == 'hopf'")
    curves.save("curves.csv")

    assert list(hopf["K"]) == pytest.approx(list((1 + hopf["m"]) / (1 - hopf["m"])))
    assert len(ecoepi.read_map("curves-map.parquet").to_pandas()) == 144


def test_a_proof_has_its_function(enriched):
    assert "log" in enriched.prove({"K": 1.5}).lyapunov
    assert "not linearly stable" in enriched.prove({"K": 4}).reason


def test_sensitivity_finds_the_one_parameter_that_matters(enriched):
    sampled = enriched.replace(sample={"count": 256, "K": {"from": 1.6, "to": 2}, "m": {"from": 0.45, "to": 0.55}})

    assert sampled.sensitivity("x_mean").to_pandas().set_index("parameter")["total"].to_dict() == pytest.approx({"K": 0, "m": 1}, abs=0.05)


@pytest.mark.filterwarnings("ignore::ecoepi.EngineWarning")
def test_models_are_compared_on_one_grid(enriched):
    linear = enriched.replace(equations={"x": "x*(1 - x/K) - x*y", "y": "x*y - m*y"})
    comparison = ecoepi.compare({"saturating": enriched, "linear": linear}, {"K": [0.25, 0.75, 2, 4]})

    assert comparison.shares["globally_stable"].to_dict() == {"saturating": 0.25, "linear": 0.75}
    assert comparison.to_xarray()["feasible"].dims == ("K", "model")


def test_a_cluster_job_carries_its_points(enriched):
    script = enriched.submit("map.parquet", pd.DataFrame({"K": [1.25, 2.5]}), shards=2, dry_run=True)["script"]

    assert "K\n1.25\n2.5\n" in script


def test_the_built_in_models_and_the_devices_are_listed():
    assert ecoepi.models().loc["pollution", "species"] == ["S", "I", "Y"]
    assert ecoepi.devices()["devices"][0]["name"] == "cpu"


@pytest.mark.filterwarnings("ignore::ecoepi.EngineWarning")
@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_docs_can_be_followed(root, page):
    exec("".join(re.findall(r"^```python\n(.*?)^```", (root / page).read_text(), re.MULTILINE | re.DOTALL)), {})  # noqa: S102

    assert Path("map.parquet").exists()


def test_the_notebook_finds_the_papers_comparison(root):
    notebook = nbformat.read(root / "docs/examples/functional-responses.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("print([model['counts']['globally_stable'] for model in comparison.report['models']])"))
    NotebookClient(notebook, kernel_name="python3").execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]

    assert outputs[-1]["text"] == "[800, 795, 436, 513]\n"
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 3


def test_trajectories_take_an_axis_and_drop_a_transient():
    model = ecoepi.Model({"x": "x*(K - x)"}, {"K": 1}, {"x": 0.1})
    frame = model.simulate(60, points=3, axes={"K": [1, 2]}, after=40).to_pandas()

    assert frame["t"].min() == 40
    assert frame["x"].values == pytest.approx(frame["K"].values)


def test_a_noisy_model_has_verdicts_maps_and_paths():
    model = ecoepi.Model({"x": "x*(1 - x) + sigma*x*W"}, {"sigma": 0.8}, {"x": 0.5}, wiener=["W"], solver={"replicates": 20})
    (verdict,) = model.classify()

    assert verdict.regime == "stationary"
    assert (verdict.mean["x"], verdict.sd["x"]) == pytest.approx((0.68, 0.4665), rel=0.05)
    assert list(model.sweep({"sigma": [0, 1, 2]}).to_pandas()["regime"]) == ["equilibrium", "stationary", "extinction"]
    assert model.simulate(5, points=6).to_xarray()["x"].shape == (6, 20)


def test_figures_take_contours_and_limits(enriched):
    result = enriched.sweep({"K": np.linspace(1.5, 2.5, 8), "m": np.linspace(0.45, 0.55, 8)})
    result.save("map.svg", color="x_mean", contour={"x_mean": [0.9, 1.1]}, limit={"x_mean": (0, 40)})

    assert "0.9, 1.1" in Path("map.svg").read_text()
    assert ">40<" in "".join(Path("map.svg").read_text().split())
