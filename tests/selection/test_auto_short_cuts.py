"""The short cuts that `auto` takes must not change its answer."""

import numpy as np
import pytest

import viscofit
from viscofit.constants import GAS_CONSTANT
from viscofit.engine.options import FitOptions
from viscofit.selection.auto import choose_model
from viscofit.selection.auto_temperature import choose_for_temperature


@pytest.mark.parametrize("slip", [1.0, 1.5])
def test_the_energy_is_that_of_a_line_through_the_rows_that_were_kept(slip):
    temperature = np.linspace(280, 370, 20)
    noise = np.random.default_rng(1).normal(0, 0.003, 20)
    viscosity = np.exp(-10.5 + 600 / (temperature - 140) + noise)
    viscosity[3] *= slip
    result = choose_model(viscofit.Dataset.from_arrays(temperature=temperature, viscosity=viscosity))
    kept = result.data.columns
    slope = np.polyfit(1 / kept["temperature"], np.log(kept["viscosity"]), 1)[0]
    assert result.derived["E_arrhenius"].value == pytest.approx(GAS_CONSTANT * slope, rel=1e-6)


def test_slight_scatter_does_not_hide_the_bend_towards_the_critical_point():
    temperature = np.linspace(200, 415, 30)
    u = (420 - temperature) / (temperature - 40)
    noise = np.random.default_rng(2).normal(0, 0.003, 30)
    viscosity = 2e-5 * np.exp(np.cbrt(u) * (2.4 + 0.6 * u) + noise)
    result = choose_model(viscofit.Dataset.from_arrays(temperature=temperature, viscosity=viscosity))
    assert result.model == "ppds9"


@pytest.mark.parametrize("count", [14, 40])
def test_scatter_alone_is_no_reason_to_try_the_slowest_formula(count):
    # So thin a liquid counts as near its critical point, where a misfit of 0.5% is enough to consider PPDS9.
    temperature = np.linspace(300, 420, count)
    noise = np.random.default_rng(3).normal(0, 0.015, count)
    viscosity = np.exp(-11.5 + 400 / (temperature - 100) + noise)
    dataset = viscofit.Dataset.from_arrays(temperature=temperature, viscosity=viscosity)
    choice = choose_for_temperature(dataset, None, FitOptions(method="exact"), needs_parameters=False)
    assert "critical point" in choice.reason and choice.result.statistics.rms_log > 0.01
    assert "ppds9" not in choice.tried
