"""A doubtful fit is warned of, and a sound one is not."""

from dataclasses import replace

import numpy as np
import pytest
from support import WATER_KELVIN, WATER_MILLIPASCAL, WATER_ROWS, codes
from support.curves import noisy, table, vft

import viscofit
from viscofit import Dataset


def test_no_model_is_warned_of_a_trend_while_a_worse_one_is_not(water):
    results = sorted(viscofit.compare(water).results, key=lambda result: result.statistics.rms_log)
    warned = [result.warns("residual_trend") for result in results]
    assert warned == sorted(warned) and any(warned)


def test_celsius_under_a_kelvin_header_is_caught_and_cryogens_are_not_accused(water):
    for start in 10, 100:
        celsius = np.arange(start, start + 80.0, 10)
        data = Dataset.from_arrays(temperature=celsius, viscosity=vft(celsius + 273.15, 4e-5, 1000, 165))
        assert "temperature_unit" in codes(viscofit.fit(data, "vft"))
    for name in "helium", "hydrogen", "nitrogen", "oxygen", "argon", "methane", "ethane", "propane", "ethanol":
        data = replace(viscofit.load(f"{name}-saturation"), liquid=None)
        for part in data, data.take(np.arange(15)):
            assert "temperature_unit" not in codes(viscofit.fit(part, "vft")), name


def test_a_note_does_not_make_a_clean_fit_doubtful(cli, write):
    write("two.csv", table("liquid,T (K),nu (cSt)", [(name, t, eta) for name in "ab" for t, eta in WATER_ROWS]))
    for result in cli.json("fit two.csv -m vft"):
        assert result["status"] == "ok" and codes(result) == {"split", "kinematic_as_is"}
        assert {notice["severity"] for notice in result["warnings"]} == {"note"}


def test_a_wrong_shape_a_near_pole_and_a_wrong_unit_are_warned_of(water):
    assert "residual_trend" in codes(viscofit.fit(water, "arrhenius"))
    assert "pole_near_data" in codes(
        viscofit.fit(water.with_columns(viscosity=vft(WATER_KELVIN, 1e-4, 20, 268)), "vft")
    )
    assert "far_from_reference" in codes(
        viscofit.fit(water.with_columns(viscosity=WATER_MILLIPASCAL), "vft", liquid="water")
    )
    assert "far_from_reference" not in codes(viscofit.fit(water, "vft", liquid="water"))
    assert "rises_with_temperature" in codes(
        viscofit.fit(water.with_columns(viscosity=3e-8 * WATER_KELVIN), "arrhenius")
    )
    narrow = noisy(5, 100).take(np.arange(20, 28))
    assert codes(viscofit.fit(narrow, "vft")) & {"not_identifiable", "at_bound"}


@pytest.mark.parametrize(("log_gap", "is_warned_of"), [(0.105, True), (0.095, False)])
def test_rows_that_disagree_at_one_temperature_are_noticed_even_in_a_close_fit(log_gap, is_warned_of):
    """Barely enough rows repeat, and barely enough of those disagree, so the fit is as close as it can then be."""
    singles = np.linspace(280, 300, 30)
    repeated = np.linspace(305, 360, 31)
    half_gaps = np.resize([log_gap / 2, 0], 31)
    temperature = np.concatenate([singles, repeated, repeated])
    offsets = np.concatenate([np.zeros(30), half_gaps, -half_gaps])
    data = Dataset.from_arrays(temperature=temperature, viscosity=np.exp(-13 + 2000 / temperature + offsets))
    assert viscofit.fit(data, "arrhenius").warns("mixed_series") == is_warned_of
