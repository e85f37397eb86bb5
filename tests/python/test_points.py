import ecoepi
import numpy as np
import pandas as pd
import pytest


def test_an_equilibrium_comes_with_its_linearisation(enriched):
    (verdict,) = enriched.classify()

    assert (verdict.regime, verdict.survivors) == ("equilibrium", "x+y")
    assert verdict.mean == pytest.approx({"x": 1, "y": 1})
    assert verdict.jacobian == pytest.approx(np.array([[-0.25, -0.5], [0.25, 0]]))
    assert np.sort_complex(verdict.eigenvalues) == pytest.approx(np.sort_complex(np.linalg.eigvals(verdict.jacobian)))


def test_a_cycle_comes_with_its_multiplier(enriched):
    (verdict,) = enriched.classify({"K": 4})

    assert verdict.regime == "limit-cycle"
    assert verdict.multipliers == pytest.approx([np.exp(verdict.rate * verdict.period)], rel=0.02)


def test_a_dying_species_has_its_invasion_rate(enriched):
    assert enriched.classify({"K": 0.5})[0].invasion_rates == pytest.approx({"y": 1 / 3 - 0.5})


def test_each_attractor_has_a_verdict(allee):
    assert [(one.regime, round(3 * one.basin_fraction)) for one in allee.classify()] == [("equilibrium", 2), ("extinction", 1)]


def test_an_undecided_verdict_has_a_code(enriched):
    assert enriched.replace(solver={"max_steps": 50}).classify({"K": 4})[0].reason_code == "out-of-steps"


def test_points_give_their_rows_under_their_own_index(enriched):
    rows = enriched.at(pd.DataFrame({"K": [0.5, 2, 4], "m": 0.5}, index=["poor", "fair", "rich"]))

    assert rows["regime"].to_dict() == {"poor": "equilibrium", "fair": "equilibrium", "rich": "limit-cycle"}
    assert list(rows["survivors"]) == ["x", "x+y", "x+y"]


def test_a_model_from_dictionaries_takes_every_table():
    model = ecoepi.Model(
        {"S": "μ*(1 - S) - beta*S*I", "I": "beta*S*I - (μ + 1)*I"},
        {"μ": 0.25, "beta": np.float32(2.5)},
        {"S": 0.9, "I": 0.1},
        infected=["I"],
        description='The "usual" one',
        outputs={"incidence": "beta*S*I"},
    )
    (verdict,) = model.classify()

    assert verdict.r0 == pytest.approx(2)
    assert verdict["incidence"] == pytest.approx(0.125)
    assert ecoepi.Model.parse(model.to_toml()).check()["description"] == 'The "usual" one'


def test_pulses_are_a_list():
    model = ecoepi.Model({"x": "0.1*x"}, initial={"x": 1}, pulses=[{"every": 1, "x": "0.5*x"}])

    assert model.simulate(2.5).final["x"] == pytest.approx(0.25 * np.exp(0.25))


def test_a_bad_formula_is_located():
    with pytest.raises(ecoepi.InputError, match="Did you mean 'K'") as raised:
        ecoepi.Model({"x": "x*(1 - x/KK)"}, {"K": 2}, {"x": 1})

    (problem,) = raised.value.problems
    assert problem.text[problem.column - 1 :].startswith("KK")


@pytest.mark.parametrize(
    ("job", "cause"),
    [
        (lambda model: model.classify({"k": 1}), "Did you mean 'K'"),
        (lambda model: model.classify({"K": float("nan")}), "nan"),
        (lambda model: model.classify(device="cuda:7"), "cuda"),
        (lambda model: model.sweep({"K": []}), "empty"),
        (lambda model: model.sweep({"K": np.eye(2)}), "one list"),
        (lambda model: model.sweep({"K": "1:2:1e7", "m": "1:2:1e7"}), "Give the sweep a `path`"),
        (lambda model: model.at({"K": [1, None]}), "point 2 of 2"),
        (lambda model: model.at({"K": ["a"]}), "does not hold numbers"),
        (lambda model: model.bifurcations(), "`axes`"),
        (lambda model: model.simulate(), "`until`"),
    ],
)
def test_bad_input_names_its_cause_and_no_flag(enriched, job, cause):
    with pytest.raises(ecoepi.InputError, match=cause) as raised:
        job(enriched)

    assert "--" not in str(raised.value)
