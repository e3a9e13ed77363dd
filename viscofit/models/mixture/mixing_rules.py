"""Mixing rules. The pure viscosities are fitted like any other parameter."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from itertools import combinations
from typing import Any

from viscofit.constants import Array
from viscofit.data.composition import all_fractions, composition_basis, molar_masses
from viscofit.errors import UnsuitableError
from viscofit.models.equation import fraction_spellings, remainder
from viscofit.models.parts import FITTED_UNIT, Constant, Derived, Parameter, Sample, Setting, Setup, Space, prefactor
from viscofit.models.record import Model
from viscofit.models.temperature.common import KILOJOULES
from viscofit.quantities import FRACTIONS, VISCOSITIES, fraction_name

MOST_EXCESS_TERMS = 12
# Redlich-Kister results always list this many terms, the unused ones being zero.
_LISTED_TERMS = 5
# Unless some row holds this fraction of a component, its pure viscosity is an extrapolation.
_NEARLY_PURE = 0.99
# A fraction this close to 0 or 1 differs from it only by rounding.
_PURE_TOLERANCE = 1e-9
_MASSES = tuple(Constant(f"M{i}", "kg/mol", f"molar mass of component {i}") for i in (1, 2))


def _with_masses(sample: Sample) -> Setup:
    return Setup(dict(zip(("M1", "M2"), molar_masses(sample.components), strict=True)))


def lacks_pure(component: int) -> Callable[[Space], bool]:
    """Return a test of whether no row is nearly the pure component, counted from 1."""

    def far(space: Space) -> bool:
        basis = str(composition_basis(space))
        if basis not in FRACTIONS:
            return False
        fractions = all_fractions(space, basis)[component - 1]
        return bool(fractions.max() < _NEARLY_PURE)

    return far


def of_pure(parameter: Parameter, component: int) -> Parameter:
    """Return the parameter, marked as extrapolated unless the data reach that component's pure liquid."""
    return replace(parameter, far=lacks_pure(component))


def pure_viscosities(components: int = 2, symbol: str = "eta") -> tuple[Parameter, ...]:
    """Return a parameter for each pure component's viscosity: eta1, eta2 and so on."""
    return tuple(of_pure(prefactor(f"{symbol}{i}", f"pure component {i}"), i) for i in range(1, components + 1))


def mixing_rule(
    describe: Callable[..., dict[str, Any]], binary: bool = False, usual_basis: str = "mole_fraction", **fields: Any
) -> Model:
    """Build a mixing rule's record, which adapts to any basis and number of components.

    Args:
        describe: Takes the fractions' names and any orders, and gives the fields that depend on them.
        binary: Whether the rule is for two components only.
        usual_basis: The measure of composition of the record returned.
        fields: The record's other fields.
    """

    @cache
    def variant(basis: str = usual_basis, components: int = 2, **orders: int) -> Model:
        if binary and components > 2:
            raise UnsuitableError(f"it is a mixture of {components} components, and {fields['name']} is for two")
        own = describe(fraction_spellings(basis, components), **orders)
        own["formula"] += f"; {remainder(basis, components)}"
        inputs = (*(fraction_name(basis, i) for i in range(1, components)), *fields.get("inputs", ()))
        shape = {"basis": basis, "components": components, **orders}
        defaults: dict[str, Any] = {"family": "mixture", "outputs": VISCOSITIES, "fallback_bases": FRACTIONS}
        defaults["takes_many_components"] = not binary
        merged: dict[str, Any] = defaults | fields | own | {"inputs": inputs}
        return Model(**merged, variant=variant, shape=shape)

    return variant()


def pairs_of(x: Sequence[str]) -> list[tuple[str, str, str]]:
    """Return each pair's numbers, such as "12", and the names of its two fractions."""
    return [(first[-1] + second[-1], first, second) for first, second in combinations(x, 2)]


def _ideal(x: Sequence[str]) -> dict[str, Any]:
    logs = " + ".join(f"{fraction}*ln(eta{fraction[-1]})" for fraction in x)
    return {"formula": f"ln(eta) = {logs}", "parameters": pure_viscosities(len(x))}


def _grunberg_nissan(x: Sequence[str]) -> dict[str, Any]:
    ideal = _ideal(x)
    pairs = pairs_of(x)
    interactions = [Parameter(f"G{pair}", "", f"interaction of {pair[0]} and {pair[1]}") for pair, _, _ in pairs]
    return {
        "formula": " + ".join([ideal["formula"], *(f"{first}*{second}*G{pair}" for pair, first, second in pairs)]),
        "parameters": (*ideal["parameters"], *interactions),
    }


ARRHENIUS_KENDALL = mixing_rule(
    _ideal,
    name="arrhenius-kendall",
    used_by_papers=True,
    title="Arrhenius-Kendall",
    source="Medvedevskikh and Khavunko (2012), eq. 17",
    aliases=("kendall", "ideal"),
)

GRUNBERG_NISSAN = mixing_rule(
    _grunberg_nissan,
    name="grunberg-nissan",
    title="Grunberg-Nissan",
    citation="Grunberg and Nissan, Nature 164 (1949) 799, doi:10.1038/164799b0",
    source="tested against chemicals and thermo",
)

FRENKEL = mixing_rule(
    lambda x: {"formula": "ln(eta) = {0}**2*ln(eta1) + {1}**2*ln(eta2) + 2*{0}*{1}*ln(eta12)".format(*x)},
    binary=True,
    name="frenkel",
    used_by_papers=True,
    title="Frenkel",
    source="Medvedevskikh and Khavunko (2012), eq. 18, doubled so that it has the pure limits",
    parameters=(*pure_viscosities(), prefactor("eta12", "cross viscosity")),
    derived=(
        Derived("G12", "", "Grunberg-Nissan's G₁₂", lambda s: math.log(s["eta12"] ** 2 / (s["eta1"] * s["eta2"]))),
    ),
    same_as="grunberg-nissan",
)

MCALLISTER = Model(
    name="mcallister",
    family="mixture",
    title="McAllister three-body",
    formula="nu = (nu1*M1)**(x1**3)*(nu12*M12)**(3*x1**2*x2)*(nu21*M21)**(3*x1*x2**2)*(nu2*M2)**(x2**3)/M; "
    "M = x1*M1 + x2*M2; M12 = (2*M1 + M2)/3; M21 = (M1 + 2*M2)/3; x2 = 1 - x1",
    outline="ln(nu*M) = x1**3*ln(nu1*M1) + 3*x1**2*x2*ln(nu12*M12) + 3*x1*x2**2*ln(nu21*M21) + x2**3*ln(nu2*M2); "
    "M12 = (2*M1 + M2)/3; M21 = (M1 + 2*M2)/3",
    constants=_MASSES,
    citation="McAllister (1960)",
    source="Eyring's theory over three-molecule encounters; tested against that sum",
    parameters=(
        *pure_viscosities(2, "nu"),
        prefactor("nu12", "1-1-2 encounters"),
        prefactor("nu21", "1-2-2 encounters"),
    ),
    prepare=_with_masses,
)


def excess_series(first: str, second: str, coefficients: Sequence[str]) -> str:
    """Write the Redlich-Kister expansion in two fractions.

    >>> excess_series("x1", "x2", ["a", "b", "c"])
    'x1*x2*(a + b*(x1 - x2) + c*(x1 - x2)**2)'
    """
    terms = []
    for power, coefficient in enumerate(coefficients):
        term = coefficient
        if power > 0:
            term += f"*({first} - {second})"
        if power > 1:
            term += f"**{power}"
        terms.append(term)
    return f"{first}*{second}*({' + '.join(terms)})"


def _hold_higher_terms(series: Sequence[Sequence[Parameter]]) -> Callable[[Sample], Setup]:
    def prepare(sample: Sample) -> Setup:
        vary = {}
        for terms in series:
            for order, term in enumerate(terms):
                vary[term.name] = order < sample.settings["terms"]
        return Setup(vary=vary)

    return prepare


def _redlich_kister(x: Sequence[str], listed: int = _LISTED_TERMS) -> dict[str, Any]:
    terms = [Parameter(f"A{k}", FITTED_UNIT, f"excess term {k}", default=0.0, typical=1e-7) for k in range(listed)]
    return {
        "formula": f"{x[0]}*eta1 + {x[1]}*eta2 + {excess_series(x[0], x[1], [term.name for term in terms])}",
        "parameters": (*pure_viscosities(), *terms),
        "prepare": _prepare_excess(terms),
    }


def measured_ends(share: Array, observed: Array) -> dict[int, float]:
    """Return, by component, the mean of the rows of that pure liquid. `share` is component 1's fraction."""
    ends = {1: observed[share > 1 - _PURE_TOLERANCE], 2: observed[share < _PURE_TOLERANCE]}
    return {component: float(values.mean()) for component, values in ends.items() if len(values)}


def _prepare_excess(terms: Sequence[Parameter]) -> Callable[[Sample], Setup]:
    def prepare(sample: Sample) -> Setup:
        setup = _hold_higher_terms([terms])(sample)
        if sample.settings["ends"] == "measured":
            ends = measured_ends(sample.columns[str(composition_basis(sample.columns))], sample.columns[sample.output])
            for name, component in ("eta1", 1), ("eta2", 2):
                if component not in ends and name not in sample.given:
                    raise UnsuitableError(
                        f"no row is pure component {component}; give it with --fix {name}=VALUE, in SI"
                    )
                setup.vary[name] = False
                setup.defaults[name] = ends.get(component, math.nan)
        return setup

    return prepare


def _redlich_kister_orders(sample: Sample) -> dict[str, int]:
    """Lengthen the series if more terms are asked for than it usually lists."""
    terms = sample.settings["terms"]
    if terms > _LISTED_TERMS:
        return {"listed": terms}
    return {}


REDLICH_KISTER = mixing_rule(
    _redlich_kister,
    binary=True,
    name="redlich-kister",
    title="Redlich-Kister",
    citation="Redlich and Kister, Ind. Eng. Chem. 40 (1948) 345, doi:10.1021/ie50458a036",
    source="tested against thermo's expansion",
    settings=(
        Setting("terms", 3, "how many excess terms are fitted", tuple(range(1, MOST_EXCESS_TERMS + 1))),
        Setting(
            "ends", "fitted", "whether the pure viscosities are fitted or held as measured", ("fitted", "measured")
        ),
    ),
    orders=_redlich_kister_orders,
)


def _jouyban_acree(x: Sequence[str]) -> dict[str, Any]:
    parts = []
    parameters = []
    series = []
    for i, fraction in enumerate(x, 1):
        parts.append(f"{fraction}*(ln(A{i}) + E{i}/(R*T))")
        energy = Parameter(
            f"E{i}", "J/mol", "its activation energy", default=0.0, needs="temperature", shown=KILOJOULES
        )
        parameters += [of_pure(prefactor(f"A{i}", f"prefactor of component {i}"), i), of_pure(energy, i)]
    for pair, first, second in pairs_of(x):
        names = [f"J{k}" for k in range(3)]
        if len(x) != 2:
            names = [f"{name}_{pair}" for name in names]
        parts.append(f"{excess_series(first, second, names)}/T")
        series.append([Parameter(n, "K", f"excess term {n[1]}", default=0.0, typical=100.0) for n in names])
    return {
        "formula": f"ln(eta) = {' + '.join(parts)}",
        "parameters": (*parameters, *(term for one in series for term in one)),
        "prepare": _hold_higher_terms(series),
    }


JOUYBAN_ACREE = mixing_rule(
    _jouyban_acree,
    name="jouyban-acree",
    title="Jouyban-Acree",
    source="the usual form with Arrhenius pure liquids; tested against thermo's expansion",
    inputs=("temperature",),
    settings=(Setting("terms", 3, "how many excess terms are fitted for each pair", (1, 2, 3)),),
)

FLOW_TIMES = Model(
    name="solution-tau",
    used_by_papers=True,
    family="mixture",
    title="Constant flow times",
    formula="eta = 3*R*T/V*(x1*tau1 + x2*tau2); V = (x1*M1 + x2*M2)/rho; x2 = 1 - x1",
    constants=_MASSES,
    source="Medvedevskikh and Khavunko (2012), eq. 52",
    inputs=("mole_fraction", "temperature", "density"),
    steady=("temperature",),
    parameters=tuple(Parameter(f"tau{i}", "s", f"flow time of component {i}", log=True) for i in (1, 2)),
    prepare=_with_masses,
)
