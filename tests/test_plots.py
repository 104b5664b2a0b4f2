"""The plots show the result's own numbers."""

import io
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pytest

import spheroid_lib as sl


@pytest.fixture(scope="module")
def result():
    plt.switch_backend("agg")
    data = replace(sl.load_dataset("V-79"), name=r"$\nonsense$ 5%")
    yield sl.fit(data, chains=2, iterations=20_000, seed=1)
    plt.close("all")


def line(ax, label):
    return next(line for line in ax.lines if line.get_label() == label)


def test_fit_draws_on_the_axes_given_and_keeps_the_name_as_text(result):
    figure, ax = plt.subplots()
    assert sl.plot_fit(result, ax, diameter=True) is ax
    days, diameter = line(ax, "posterior mean").get_data()
    np.testing.assert_allclose(diameter, 2 * result.predict(days).mean)
    assert (ax.get_title(), ax.get_ylabel()) == (result.data.name, "diameter (mm)")
    figure.savefig(io.BytesIO())  # the name is not valid TeX


def test_map_curve(result):
    days, radius = line(sl.plot_map(result), "MAP").get_data()
    best = {key: value for key, value in result.map.items() if key != "sigma_o"}
    np.testing.assert_allclose(radius, sl.colony_radius(days - days[0], **best))


def test_marginals_are_densities_with_the_map_marked(result):
    for ax, best in zip(sl.plot_marginals(result), result.map.values(), strict=True):
        density, edges, _ = ax.patches[0].get_data()
        assert density @ np.diff(np.log(edges)) == pytest.approx(1, abs=0.01)
        assert line(ax, "MAP").get_xdata()[0] == best
    with pytest.raises(ValueError, match="4 axes"):
        sl.plot_marginals(result, plt.subplots(2)[1])


def test_autocorrelation_decays_from_one(result):
    values = line(sl.plot_autocorrelation(result), r"$\alpha$").get_ydata()
    assert values[0] == pytest.approx(1)
    assert abs(values[-1]) < 0.1


def test_traces_show_each_chain_after_burn_in(result):
    traces = sl.plot_traces(result)[1].lines
    assert [t.get_xydata()[0].tolist() for t in traces] == [
        [4, first] for first in result.draws["sigma_k"][:, 0]
    ]


def test_corner_has_a_panel_for_each_pair(result):
    axes = sl.plot_corner(result).axes
    assert len(axes) == 16
    low, high = axes[12].get_xlim()
    assert low < result.quantiles["alpha"][0] < result.map["alpha"] < high
