"""Each formula against a peer or an identity, and each model's record against its formula."""

import math
from itertools import product

import chemicals
import numpy as np
import pytest
from support import codes
from support.exact_fits import TRUTHS, T, X, exact_fit

import viscofit
from viscofit import Dataset
from viscofit.constants import GAS_CONSTANT
from viscofit.models.registry import all_models, find_model
from viscofit.results.curve import log_values, space_at


def formula(name):
    return find_model(name).function


def test_every_general_model_has_a_truth_here():
    # The surface chooses its own parameters, and has its tests among the mixtures'.
    general = {name for name, model in all_models().items() if model.family != "paper" and model.parameters}
    assert set(TRUTHS) == general - {"mixture-surface"}


def test_every_name_and_alias_leads_to_its_own_model():
    for model in all_models().values():
        for name in (model.name, *model.aliases):
            assert find_model(name) is model


@pytest.mark.parametrize("name", TRUTHS)
def test_parameters_come_back_with_no_start_given(name):
    result = exact_fit(name)
    assert result.values == pytest.approx(TRUTHS[name], rel=2e-3, abs=0)
    assert result.statistics["max_percent"] < 1e-4
    states = {key: result.data.columns[key] for key in result.record.inputs}
    assert result.record(space_at(result, states)) == pytest.approx(np.exp(log_values(result, states)), rel=1e-10)


@pytest.mark.parametrize("name", [n for n in TRUTHS if "E_apparent" in (d.name for d in find_model(n).derived)])
def test_derived_values_are_those_of_the_curve(name):
    result = exact_fit(name)

    def slope(temperature):
        inverse = 1 / temperature * np.array([1 - 1e-6, 1 + 1e-6])
        return np.diff(log_values(result, {"temperature": 1 / inverse}))[0] / np.diff(inverse)[0]

    assert result["E_apparent"] == pytest.approx(GAS_CONSTANT * slope(293.15), rel=1e-6)
    if "T_g" in result.derived:
        assert result["T_g"] is None and "decades short" in result.derived["fragility"].note
        grid = np.linspace(60, 260, 2000)
        cold = grid[np.abs(np.log10(result.eval(temperature=grid)) - 3.5) < 3.5]
        result = viscofit.fit(
            Dataset.from_arrays(temperature=cold, viscosity=result.eval(temperature=cold)),
            name,
            settings={"reference_temperature": cold[-1]},
        )
        assert viscofit.predict(result, temperature=result["T_g"])[0]["viscosity"] == pytest.approx(1e12)
        assert result["fragility"] == pytest.approx(slope(result["T_g"]) / result["T_g"] / math.log(10), rel=1e-6)
        assert result.derived["T_g"].extrapolated and not result.derived["E_apparent"].extrapolated


@pytest.mark.parametrize(
    ("ours", "peer", "name"),
    [
        (formula("dippr101"), chemicals.dippr.EQ101, "dippr101"),
        (formula("ppds9"), chemicals.viscosity.PPDS9, "ppds9"),
        (formula("tde"), chemicals.viscosity.mu_TDE, "tde"),
        (formula("yaws"), chemicals.viscosity.mu_Yaws, "yaws"),
    ],
)
def test_handbook_forms_match_chemicals(ours, peer, name):
    assert ours(T, **TRUTHS[name]) == pytest.approx([peer(t, **TRUTHS[name]) for t in T], rel=1e-12)


def test_glass_forms_match_their_expressions_in_glass_temperature_and_fragility():
    infinite, glass_temperature, m = -3.0, 190.0, 50.0
    span, u = 12 - infinite, glass_temperature / T
    C = (m / span - 1) * glass_temperature
    K = span * glass_temperature * math.exp(-C / glass_temperature)
    assert np.log10(formula("myega")(T, 1e-3, K, C)) == pytest.approx(
        infinite + span * u * np.exp((m / span - 1) * (u - 1))
    )
    avramov = formula("avramov")(T, 1e-3, span * math.log(10), m / span, glass_temperature)
    assert np.log10(avramov) == pytest.approx(infinite + span * u ** (m / span))
    pole = glass_temperature * (1 - span / m)
    wlf = formula("wlf")(T, 1e12, span, glass_temperature - pole, glass_temperature)
    assert np.log10(wlf) == pytest.approx(infinite + span**2 / (m * (1 / u - 1) + span))


def test_the_power_law_gives_speedy_and_angells_constants():
    result = viscofit.fit(
        Dataset.from_arrays(temperature=T, viscosity=1.4e-4 * (T / 225 - 1) ** -1.64), "speedy-angell"
    )
    assert (result["eta0"], result["Ts"], result["gamma"]) == pytest.approx((1.4e-4, 225, 1.64), rel=1e-6)


def test_walther_inverts_the_astm_definition_of_z():
    nu = formula("walther")(np.linspace(280, 600, 30), 9.3, 3.6) / 1e-6
    z = nu + 0.7 + np.exp(-1.47 - 1.84 * nu - 0.51 * nu**2)
    assert nu.min() < 1
    assert np.log10(np.log10(z)) == pytest.approx(9.3 - 3.6 * np.log10(np.linspace(280, 600, 30)), abs=5e-4)


def test_volume_and_pressure_models_obey_their_identities():
    specific = 1e-3 * (1 + 8e-4 * (T - 150))
    assert formula("doolittle")(1 / specific, 3e-5, 0.4, 1e-3) == pytest.approx(formula("vft")(T, 3e-5, 500, 150))
    assert np.polyfit(specific, 1 / formula("batschinski")(1 / specific, 2e4, 1e-3), 1) == pytest.approx([2e7, -2e4])
    assert formula("tait_vft")(T, 101325, 3e-5, 500, 150, 2, 1e8, 1e-3, 300) == pytest.approx(
        formula("vft")(T, 3e-5, 500, 150)
    )
    stiff = formula("tait_vft")(300, 1e8 + 101325, 1, 0, 0, 1e7, 1e15, 0, 300)
    assert stiff == pytest.approx(formula("barus")(300, 1e8, 1, 0, 1e-8))
    assert np.ptp(formula("density_scaling")(T, 900 * (T / 300) ** 0.2, 1e-4, 2, 5, 1.4, 300, 900)) < 1e-15


def test_mixing_rules_obey_their_identities():
    interaction = 2 * math.log(9) - math.log(1) - math.log(5)
    assert formula("frenkel")(X, 1, 5, 9) == pytest.approx(formula("grunberg_nissan")(X, 1, 5, interaction))
    assert formula("frenkel")(X, 1, 5, 9)[[0, -1]] == pytest.approx([5, 1])
    assert formula("jouyban_acree")(X, 300, 1, 0, 5, 0, 600, 0, 0) == pytest.approx(
        formula("grunberg_nissan")(X, 1, 5, 2)
    )
    masses, by_count = (0.046, 0.018), (1e-6, 3e-6, 4e-6, 2e-6)
    encounters = sum(
        math.prod((X, 1 - X)[i] for i in trio) * math.log(by_count[sum(trio)] * np.mean([masses[i] for i in trio]))
        for trio in product((0, 1), repeat=3)
    )
    expected = np.exp(encounters) / (X * masses[0] + (1 - X) * masses[1])
    assert formula("mcallister")(X, 1e-6, 2e-6, 3e-6, 4e-6, *masses) == pytest.approx(expected, rel=1e-12)


def test_redlich_kister_is_the_best_quartic():
    measured = 1e-3 * np.exp(np.sin(3 * X))
    result = viscofit.fit(
        Dataset.from_arrays(mole_fraction=X, viscosity=measured), "redlich-kister", residuals="absolute"
    )
    fitted = [row["viscosity"] for row in viscofit.predict(result, mole_fraction=X)]
    assert fitted == pytest.approx(np.polyval(np.polyfit(X, measured, 4), X), rel=1e-6)


def test_mass_fractions_are_converted_or_said_not_to_be():
    data = Dataset.from_arrays(
        mass_fraction=X, viscosity=1e-3 * np.exp(X / 46.06844 / (X / 46.06844 + (1 - X) / 18.015268))
    )
    assert viscofit.fit(data, "kendall", components=["ethanol", "water"]).statistics["max_percent"] < 1e-5
    assert "mass_fraction_as_is" in codes(viscofit.fit(data, "kendall"))


@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        ("arrhenius", (300, 1e-6, GAS_CONSTANT * 300), 1e-6 * math.e),
        (
            "exponential-sum",
            (300, 1e-3, GAS_CONSTANT * 300, 2e-3, GAS_CONSTANT * 600),
            1e-3 * math.e + 2e-3 * math.e**2,
        ),
        ("power-law", (400, 1e-3, 2, 200, 300), 2.5e-4),
        ("batschinski", (500, 1000, 1e-3), 1e-3),
        ("barus", (300, 1e8, 1, GAS_CONSTANT * 300, 2e-8), math.e**3),
        ("density-scaling", (600, 2000, 1, 3, 2, 2, 300, 1000), math.e**12),
        ("redlich-kister", (0.75, 1, 5, 16, 32, 64, 128, 256), 2 + 3 * 5),
        ("solution-tau", (1, 293, 997, 2.483e-12, 1, 0.018, 1), 1.005e-3),
        ("carreau", (3**0.5, 9, 1, 1, -1), 3),
        ("carreau-yasuda", (13, 9, 1, 2, 0, 1), 1 + 8 / 27),
        ("cross", (3, 9, 1, 3, 0.5), 3),
    ],
)
def test_formulas_give_values_worked_by_hand(name, arguments, expected):
    assert formula(name)(*arguments) == pytest.approx(expected, rel=5e-4)


@pytest.mark.parametrize("name", [name for name, model in all_models().items() if model.formula])
def test_help_gives_each_argument_with_its_unit_and_the_source(name):
    model = find_model(name)
    assert all(f"    {argument}" in model.function.__doc__ for argument in model.arguments)
    assert model.equation in model.function.__doc__ and model.source in model.function.__doc__
