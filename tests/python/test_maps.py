import pickle
import subprocess
import sysconfig
from pathlib import Path

import ecoepi
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.colors import to_hex


def test_a_map_has_the_regimes_of_the_theory(plane):
    rows = plane.to_pandas()
    prey = rows["m"] / (1 - rows["m"])

    assert list(rows["survivors"] == "x+y") == list(rows["K"] > prey)
    assert list(rows["regime"] == "limit-cycle") == list(rows["K"] > 1 + 2 * prey)
    assert plane.shares["cells"].sum() == 84


def test_the_columns_are_those_that_the_command_writes(plane):
    Path("enriched.toml").write_text(plane.model.to_toml())
    subprocess.run([Path(sysconfig.get_path("scripts"), "ecoepi"), "sweep", "enriched.toml", "--no-plot"], check=True)

    pd.testing.assert_frame_equal(plane.to_pandas(), pd.read_parquet("map.parquet"), check_exact=True)


def test_the_axes_are_the_first_dimensions_in_their_order(plane):
    data, rows = plane.to_xarray(), plane.to_pandas()

    assert data["regime"].dims == ("m", "K")
    assert list(data["K"]) == list(np.geomspace(0.3, 9, 12))
    assert data["x_mean"].sel(m=rows["m"][30], K=rows["K"][30]) == rows["x_mean"][30]


def test_several_attractors_have_a_last_dimension(allee):
    regimes = allee.sweep({"A": [0.5, 0.1]}).to_xarray()["regime"]

    assert regimes.dims == ("A", "attractor")
    assert regimes.fillna("").values.tolist() == [["equilibrium", "extinction"], ["equilibrium", ""]]


@pytest.mark.parametrize("name", ["map.parquet", "map.csv"])
def test_a_saved_map_is_read_back_whole_and_may_be_saved_again(plane, name):
    plane.save(name)
    pickle.loads(pickle.dumps(plane)).save(name)

    pd.testing.assert_frame_equal(ecoepi.read_map(name).to_pandas(), plane.to_pandas(), check_exact=True)


def test_another_sweep_is_replaced_only_by_force(plane, enriched):
    plane.save("map.parquet")
    other = enriched.sweep({"K": [1.5, 2]})
    with pytest.raises(ecoepi.InputError, match="force=True"):
        other.save("map.parquet")
    assert len(pd.read_parquet("map.parquet")) == 84

    other.save("map.parquet", force=True)
    assert len(pd.read_parquet("map.parquet")) == 2


def test_a_finished_sweep_is_read_and_not_made_again(enriched):
    first = enriched.sweep({"K": [1.5, 4]}, path="map.parquet")
    made = Path("map.parquet").stat().st_mtime_ns

    assert enriched.sweep({"K": [1.5, 4]}, path="map.parquet").to_pandas().equals(first.to_pandas())
    assert Path("map.parquet").stat().st_mtime_ns == made


def test_evenly_spaced_values_can_be_refined(enriched):
    axes = {"K": np.linspace(0.51, 5, 120), "m": np.linspace(0.3, 0.6, 120)}
    rows = enriched.sweep(axes, refine=True).to_pandas()

    assert rows["computed"].mean() < 0.5
    assert rows["regime"].equals(enriched.sweep(axes).to_pandas()["regime"])


def test_undecided_cells_give_a_warning_at_the_callers_line(enriched):
    with pytest.warns(ecoepi.EngineWarning, match="1 undecided") as caught:
        enriched.replace(solver={"max_steps": 50}).sweep({"K": [4]})

    assert caught[0].filename == __file__


def test_a_map_is_drawn_at_its_own_coordinates_in_the_products_colours(plane):
    figure, ax = pyplot.subplots()
    assert plane.plot(ax=ax) is ax
    figure.canvas.draw()
    pixels = np.asarray(figure.canvas.buffer_rgba())[::-1] / 255

    def colour_at(m, K):
        x, y = ax.transData.transform((m, K)).astype(int)
        return to_hex(pixels[y, x])

    assert [colour_at(0.36, 8), colour_at(0.56, 2), colour_at(0.56, 0.4)] == ["#d9660b", "#1f5fa8", "#5aa7e0"]
    assert (ax.get_xlabel(), ax.get_yscale()) == ("m", "log")
    assert "limit cycle: x+y" in [text.get_text() for text in ax.get_legend().get_texts()]


def test_a_third_axis_is_held_by_a_slice(enriched):
    result = enriched.sweep({"K": [4, 0.5, 2], "m": [0.4, 0.5], "x": [0.5, 0.6]})
    ax = result.plot(pyplot.figure().gca(), slice={"x": 0.5}, color="x_mean")

    assert ax.collections[0].get_array()[1, :2].tolist() == pytest.approx([0.5, 1])


def test_figures_and_pages_are_saved(plane):
    for _ in range(2):
        plane.save("map.pdf", width=85, label={"K": "Capacity"})
        plane.save("map.html")

    assert Path("map.pdf").read_bytes().startswith(b"%PDF")
    assert "<canvas" in Path("map.html").read_text()
    assert plane._repr_png_().startswith(b"\x89PNG")
