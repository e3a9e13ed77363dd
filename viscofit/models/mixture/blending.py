"""The oil industry's blending rules, which need only the components' own viscosities."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from viscofit.constants import Array
from viscofit.data.composition import PURE_FRACTION, all_fractions, composition_basis
from viscofit.data.oils import has_oil_curves, is_oil_blend
from viscofit.data.series import varies
from viscofit.errors import UnsuitableError
from viscofit.models.mixture.mixing_rules import mixing_rule, of_pure, pure_viscosities
from viscofit.models.parts import Parameter, Sample, Setup, Space, best_linear
from viscofit.models.temperature.handbook import CENTISTOKES, WALTHER_VISCOSITY, walther_ordinate


def _double_logarithm(offset: float) -> Callable[[Sequence[str]], dict[str, Any]]:
    """Return the description of a rule in which ln ln(ν/cSt + offset) is additive."""

    def guess(space: Space, observed: Array) -> list[dict[str, float]]:
        if observed.min() / CENTISTOKES + offset <= 1:
            raise UnsuitableError(f"the rule holds only above {1 - offset:.1f} mm²/s")
        shifted = np.log(observed / CENTISTOKES + offset)
        indices, _ = best_linear(
            list(all_fractions(space, str(composition_basis(space)))), np.log(shifted), 1 / shifted
        )
        pure = (np.exp(np.exp(np.minimum(indices, 4))) - offset) * CENTISTOKES
        return [{f"nu{i}": value for i, value in enumerate(pure.tolist(), 1)}]

    def describe(x: Sequence[str]) -> dict[str, Any]:
        def total(in_centistokes: str) -> str:
            return " + ".join(f"{share}*ln(ln(nu{share[-1]}{in_centistokes} + {offset}))" for share in x)

        return {
            "formula": f"nu = (exp(exp({total('*1e6')})) - {offset})*1e-6",
            "outline": f"ln(ln(nu/cSt + {offset})) = {total('/cSt')}",
            "parameters": pure_viscosities(len(x), "nu"),
            "guess": guess,
        }

    return describe


_BLEND: dict[str, Any] = {"usual_basis": "mass_fraction", "outputs": ("kinematic_viscosity",), "suits": is_oil_blend}

REFUTAS = mixing_rule(
    _double_logarithm(0.8),
    name="refutas",
    title="Refutas blending",
    citation="Maples, Petroleum Refinery Process Economics, 2nd edition (2000)",
    source="the blending number 14.534·ln ln(ν + 0.8) + 10.975, averaged by mass; its two constants cancel",
    fallback_bases=("volume_fraction",),
    **_BLEND,
)

WALTHER_BLEND = mixing_rule(
    _double_logarithm(0.7),
    name="walther-blend",
    title="Walther blending",
    citation="ASTM D341",
    source="the ordinate of ASTM D341's chart, averaged by mass or by volume",
    own_bases=("volume_fraction",),
    fallback_bases=(),
    **_BLEND,
)


def _guess_walther_lines(space: Space, observed: Array) -> list[dict[str, float]]:
    ordinate, scale = walther_ordinate(observed)
    terms = {}
    for number, fraction in enumerate(all_fractions(space, str(composition_basis(space))), 1):
        terms[f"A{number}"] = fraction
        terms[f"B{number}"] = -fraction * np.log10(space["temperature"])
    values, _ = best_linear(list(terms.values()), ordinate, scale)
    return [dict(zip(terms, values.tolist(), strict=True))]


def _walther_lines(x: Sequence[str]) -> dict[str, Any]:
    """Return the description of a blend whose components are each a straight line on ASTM D341's chart."""
    lines = []
    parameters = []
    for number, fraction in enumerate(x, 1):
        lines.append(f"{fraction}*(A{number} - B{number}*log10(T))")
        parameters.append(of_pure(Parameter(f"A{number}", "", f"intercept of oil {number}"), number))
        parameters.append(of_pure(Parameter(f"B{number}", "", f"slope of oil {number}"), number))
    total = " + ".join(lines)
    return {
        "formula": f"{WALTHER_VISCOSITY}; z = 10**10**({total}) - 0.7",
        "outline": f"log10(log10(nu/cSt + 0.7)) = {total}",
        "parameters": tuple(parameters),
        "guess": _guess_walther_lines,
    }


def _with_blend_intervals(sample: Sample) -> Setup:
    """Save each oil's temperatures for the intervals. With measured blends, the fit's own intervals are used."""
    is_pure = all_fractions(sample.columns, str(composition_basis(sample.columns))) > PURE_FRACTION
    if not is_pure.any(axis=0).all():
        return Setup()
    temperatures = []
    for number, rows in enumerate(is_pure, 1):
        measured = sample.columns["temperature"][rows]
        if not rows.any() or not varies("temperature", measured):
            raise UnsuitableError(f"oil {number} is needed at two temperatures; at one, use --model walther-blend")
        temperatures.append(np.unique(measured).tolist())
    return Setup({"interval_rule": "oil_blend", "temperatures_of_oils": temperatures})


OIL_BLEND = mixing_rule(
    _walther_lines,
    name="oil-blend",
    title="Walther blending at any temperature",
    citation="ASTM D341",
    source="Walther's equation for each oil, with the ordinates averaged at one temperature, by mass or by volume",
    inputs=("temperature",),
    own_bases=("volume_fraction",),
    fallback_bases=(),
    prepare=_with_blend_intervals,
    usual_basis="mass_fraction",
    outputs=("kinematic_viscosity",),
    suits=has_oil_curves,
)
