"""Predictions fill in their states, convert between the viscosities and refuse the impossible."""

import math

import numpy as np
import pytest
from scipy import stats
from support import WATER_KELVIN, WATER_MILLIPASCAL, codes
from support.straight_line import X, Y, line

import viscofit
from viscofit import Dataset
from viscofit.constants import GAS_CONSTANT


def test_predictions_convert_between_the_viscosities(water):
    kinematic = Dataset.from_arrays(temperature=WATER_KELVIN, kinematic_viscosity=1e-6 * WATER_MILLIPASCAL)
    for data in water, kinematic:
        (row,) = viscofit.predict(viscofit.fit(data, "vft"), temperature=293.15, density=800)
        assert row["viscosity"] / row["kinematic_viscosity"] == pytest.approx(800)


def test_the_inverse_converts_by_the_density_and_has_fiellers_interval(water):
    (ln_A, E), covariance, residuals = line(X, Y)
    x = (math.log(8e-4) - ln_A) / E
    temperature = 1 / (GAS_CONSTANT * x)
    # Fieller's limits solve (offset + E·x)² = t²·var(ln A + E·x), which is a quadratic in x.
    offset = ln_A - math.log(8e-4)
    spread = stats.t.ppf(0.975, 5) ** 2 * covariance * (residuals @ residuals) / 5
    limits = np.roots([E**2 - spread[1, 1], 2 * (offset * E - spread[0, 1]), offset**2 - spread[0, 0]])
    row = viscofit.temperature_for(viscofit.fit(water, "arrhenius"), "kinematic_viscosity", 1e-6, density=800)
    assert row["temperature"] == pytest.approx(temperature)
    assert row["temperature_ci95"] == pytest.approx(sorted(1 / (GAS_CONSTANT * limits)))
    kinematic = Dataset.from_arrays(temperature=WATER_KELVIN, kinematic_viscosity=1e-3 * WATER_MILLIPASCAL / 800)
    back = viscofit.temperature_for(viscofit.fit(kinematic, "arrhenius"), "viscosity", 8e-4, density=800)
    assert back["temperature"] == pytest.approx(temperature)


def test_a_prediction_fills_in_a_steady_input_and_refuses_impossible_states():
    pressure = np.linspace(0, 1e8, 5)
    data = Dataset.from_arrays(temperature=np.full(5, 300), pressure=pressure, viscosity=1e-3 * np.exp(1e-8 * pressure))
    result = viscofit.fit(data, "barus")
    (row,) = result.predict(pressure=5e7)
    assert (row["temperature"], row["viscosity"], row["warnings"]) == (300, pytest.approx(1e-3 * math.exp(0.5)), [])
    for states in {"temperature": 0}, {"mass_fraction": 1.5}, {"mass_fraction": -0.1}, {"shear_rate": -1}:
        with pytest.raises(viscofit.ViscofitError, match="must"):
            result.predict(pressure=0, **states)


def test_a_prediction_is_near_the_pole_from_half_way_there(water):
    result = viscofit.fit(water, "vft")
    half_way = (result["T0"] + 273.15) / 2
    rows = result.predict(temperature=[half_way + 1, half_way - 1, 100])
    assert ["near_pole" in codes(row) for row in rows] == [False, True, False]
