"""The interval of a state that was found from a viscosity agrees with the intervals of predictions."""

import numpy as np
import pytest

import viscofit
from viscofit import Dataset


@pytest.fixture
def one_point_oil():
    return viscofit.fit(Dataset.from_arrays(temperature=[313.15], kinematic_viscosity=[100e-6]), oil=True)


def test_an_oil_is_not_said_to_be_thinner_where_it_is_colder_than_its_one_point(one_point_oil):
    coldest, hottest = viscofit.temperature_for(one_point_oil, "kinematic_viscosity", 3e-6)["temperature_ci95"]
    assert coldest > 313.15
    assert hottest is None


def test_at_each_end_the_viscosity_lies_on_the_edge_of_the_band(one_point_oil):
    ends = viscofit.temperature_for(one_point_oil, "kinematic_viscosity", 500e-6)["temperature_ci95"]
    cold, hot = viscofit.predict(one_point_oil, temperature=ends)
    assert cold["ci95"][0] == pytest.approx(500e-6, rel=1e-6)
    assert hot["ci95"][1] == pytest.approx(500e-6, rel=1e-6)


def test_the_interval_of_a_fraction_stops_at_the_pure_component():
    fraction = np.linspace(0, 1, 9)
    viscosity = 1e-3 * np.exp(fraction + np.random.default_rng(0).normal(0, 0.02, 9))
    result = viscofit.fit(Dataset.from_arrays(mole_fraction=fraction, viscosity=viscosity), "grunberg-nissan")
    target = viscofit.predict(result, mole_fraction=0.002)[0]["viscosity"]
    (row,) = viscofit.compositions_for(result, "viscosity", target)
    lowest, highest = row["mole_fraction_ci95"]
    assert lowest == 0
    assert viscofit.predict(result, mole_fraction=highest)[0]["ci95"][0] == pytest.approx(target, rel=1e-6)


def test_an_end_without_a_bound_is_printed_as_open(cli, write):
    write("oil.csv", "T (C),kinematic viscosity (cSt)\n40,100\n")
    cli("fit oil.csv --oil -o oil.json")
    assert " to open " in cli("predict oil.json --viscosity 3cSt").stdout
