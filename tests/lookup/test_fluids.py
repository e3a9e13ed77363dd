"""Solutions in water, heat-transfer fluids and grades of oil, looked up by name."""

import numpy as np
import pytest
from click.testing import CliRunner

from viscofit.batch.job_data import read_job
from viscofit.cli.export_command import command as export_command
from viscofit.config.job import load_job
from viscofit.errors import ConfigError
from viscofit.liquids import all_liquids
from viscofit.lookup.fluids import fluid_names, fluid_result, fluid_table, is_name
from viscofit.lookup.fluids.heat_transfer import PRODUCTS
from viscofit.lookup.fluids.solutes import SOLUTES
from viscofit.lookup.fluids.solutions import strongest
from viscofit.lookup.reference import reference
from viscofit.prediction.inverse import temperature_for
from viscofit.prediction.predict import predict


def at(name, celsius, **states):
    return predict(reference(name), temperature=273.15 + celsius, **states)[0]


def codes(row):
    return [warning["code"] for warning in row["warnings"]]


def test_no_name_of_a_bundled_liquid_is_also_that_of_a_fluid():
    """A config takes such a name for the liquid, and does not look among the fluids."""
    for liquid in all_liquids():
        for name in (liquid.name, liquid.cas, *liquid.aliases):
            assert not name or fluid_table(name, {}) is None


# In mPa·s, from CoolProp and thermo called directly.
@pytest.mark.parametrize(
    ("name", "celsius", "expected"),
    [
        ("ethylene glycol 50 wt%", 20, 3.69),
        ("50% propylene glycol in water", 10, 10.58),
        ("aqueous ethanol (40% w/w)", 20, 2.88),
        ("NaCl 20%", 20, 1.56),
        ("sucrose 40 °Bx", 20, 6.26),
        ("hydrochloric acid 10%", 20, 1.16),
        ("seawater 35 g/kg", 25, 0.964),
        ("therminol66", 50, 18.85),
    ],
)
def test_a_name_gives_its_source_s_value(name, celsius, expected):
    assert 1000 * at(name, celsius)["viscosity"] == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(
    ("name", "percent_by_mass"),
    [
        ("NaCl 1 mol/kg", "5.52"),  # 58.44 / 1058.44
        ("NaCl 1 M", "5.63"),  # 58.44 g in a litre that weighs 1039 g
        ("ethanol 40 vol%", "33.3"),  # 0.4 × 789.3 / 948.0
        ("ethylene glycol 50% v/v", "52.7"),  # 1113.5 / (1113.5 + 998.2)
        ("methanol 20 mol%", "30.8"),  # 6.408 / (6.408 + 14.412)
    ],
)
def test_a_strength_is_converted_and_the_title_says_to_what(name, percent_by_mass):
    assert reference(name).title.endswith(f"= {percent_by_mass}% by mass")


def test_a_strength_may_be_an_argument():
    assert reference("MEG", mass_fraction=0.3).context == reference("ethylene glycol 30%").context


@pytest.mark.parametrize(
    ("name", "celsius", "code"),
    [("ethylene glycol 30%", -20, "not_liquid"), ("NaCl 5%", -5, "not_liquid"), ("sucrose 20%", 80, "undefined")],
)
def test_no_number_is_given_when_frozen_or_out_of_range(name, celsius, code):
    row = at(name, celsius)
    assert row["viscosity"] is None
    assert code in codes(row)


def test_a_boiled_brine_gets_no_number():
    assert at("NaCl 5%", 140, pressure=1e5)["viscosity"] is None
    assert at("NaCl 5%", 140, pressure=6e5)["viscosity"] > 0


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("glycerol 90%", "up to 60%"),
        ("NaCl 8 M", "up to 26"),
        ("ethanol 120%", "no solution"),
        ("ethanol -5%", "no solution"),
        ("calcium chloride", "give the strength"),
        ("NaCl 10 vol%", "by volume is not defined"),
        ("polyethylene glycol 30%", "no source"),
        ("glycol 30%", "ethylene glycol or propylene glycol"),
        ("Dowtherm A", "Dowtherm J, Dowtherm Q"),
        ("ISO VG 47", "there is no"),
    ],
)
def test_what_no_source_covers_is_refused(name, message):
    with pytest.raises(ConfigError, match=message):
        fluid_result(name, {})


@pytest.mark.parametrize("name", ["ethanol", "toluene", "HCl", "R134a", "isooctane", "runs/glycol 30% b.csv"])
def test_other_names_are_left_alone(name):
    assert fluid_result(name, {}) is None


def test_a_unit_is_not_taken_for_a_path():
    assert all(map(is_name, ["seawater 35 g/kg", "NaCl 0.5M", "Tyfoxit 1.20"]))
    assert not is_name("glycol 30% fit.json")


def assert_plausible(table):
    slopes = np.diff(np.log(table.values)) / np.diff(1 / table.temperature)
    assert ((slopes > 700) & (slopes < 20_000)).all(), table.name
    assert ((table.values > 5e-5) & (table.values < 5)).all(), table.name


def test_every_solution_is_plausible_and_tends_to_water():
    water = reference("water")
    for solute in SOLUTES:
        for share in (0.3, 0.7, 0.999):
            assert_plausible(fluid_table(solute.name, {"mass_fraction": share * strongest(solute)}))
        dilute = fluid_table(solute.name, {"mass_fraction": 1e-5})
        expected = water.eval(temperature=dilute.temperature.clip(273.16))
        assert dilute.values == pytest.approx(expected, rel=0.07), solute.name


def test_every_product_is_plausible():
    for product in PRODUCTS:
        assert_plausible(fluid_table(product, {}))
    assert set(PRODUCTS) < set(fluid_names())


def test_two_sources_join_without_a_jump():
    table = fluid_table("calcium chloride 25%", {})
    assert table.temperature[0] < 250 < 370 < table.temperature[-1]
    slopes = np.diff(np.log(table.values)) / np.diff(1 / table.temperature)
    assert np.abs(np.diff(np.log(slopes))).max() < 0.3


def test_a_grade_gives_its_limits_and_states_its_index():
    row = at("ISO VG 46", 40)
    assert row["pi95"] == pytest.approx([41.4e-6, 50.6e-6], rel=1e-4)
    assert "index 100 assumed" in row["liquid"]
    assert at("iso vg 46 vi 150", 100)["kinematic_viscosity"] > 1.15 * at("VG46", 100)["kinematic_viscosity"]


def test_the_inverse_finds_the_temperature():
    row = temperature_for(reference("Therminol 66"), "viscosity", 18.85e-3)
    assert row["temperature"] == pytest.approx(323.15, abs=0.05)


def test_a_job_reads_a_solution_as_computed_data():
    (dataset,) = read_job(load_job("ethylene glycol 30%")).series
    assert dataset.origin.kind == "computed"
    assert dataset.columns["temperature"][0] == pytest.approx(258.6, abs=0.1)


def test_an_exported_solution_runs():
    arguments = ["ethylene glycol", "--mass-fraction", "50%", "--to", "python", "--name", "coolant"]
    code = CliRunner().invoke(export_command, arguments).stdout
    names = {}
    exec(code, names)
    assert names["coolant_viscosity"](293.15) == pytest.approx(3.69e-3, rel=0.005)
    assert "CoolProp" in code
