"""Say where a looked-up substance is no liquid, and where its pressure is beyond what is known.

The result's context may hold any of these, in SI units. What is missing is not checked.

- `freezing_point`: below it there is no number. It is for solutions, from which ice or salt separates.
- `stays_in_range`: true if there is no number outside the table.
- `melting_point`: below it a pure liquid is supercooled.
- `boiling_point`, at one atmosphere, and `hottest`, the critical temperature.
- `vapour_pressure`, a table against temperature, which is only an estimate above `vapour_pressure_known_to`.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from viscofit.codes import WarningCode
from viscofit.constants import ATMOSPHERE, Array
from viscofit.errors import Notice
from viscofit.prediction import compression
from viscofit.prediction.vapour_pressure import boiling_temperature, excess_pressure, vapour_pressure
from viscofit.results.result import Result

_ZERO_CELSIUS = 273.15
# In K. It keeps 0 °C, which is 0.01 K below water's triple point, from counting as supercooled.
_MELTING_MARGIN = 0.05
# Of the melting point. Few liquids can be cooled further than this without crystallising.
_DEEPEST_SUPERCOOLING = 0.8
# In ln p. This close to the vapour pressure a liquid counts as boiling, as water does at 100 °C and 1 bar.
_BOILING_MARGIN = 0.02
# The error in ln p of an estimated vapour pressure, for each unit of ln p from the normal boiling point.
_ESTIMATE_ERROR = 0.25
# In Pa. Below this pressure, a liquid whose vapour pressure is unknown may well have boiled.
_REDUCED_PRESSURE = 0.8e5
# In K. Above this temperature, so may one whose boiling point is unknown.
_HOT = 373.15
# With more pressures than this, one warning serves them all.
_MOST_PRESSURES_NAMED = 4
# In K/Pa. Pressure raises the melting point of most organic liquids by less than this.
_MELTING_SLOPE = 0.3e-6


class Finding(NamedTuple):
    """A notice, a mask of the states that it applies to, and whether those states get no number."""

    notice: Notice
    mask: NDArray[np.bool_]
    withholds: bool = False


def findings(result: Result, states: Mapping[str, Array]) -> list[Finding]:
    """Return what must be said about the phase and pressure of a looked-up substance.

    Args:
        result: A look-up.
        states: By variable, arrays of shape (n,) in SI units.

    Returns:
        The findings that apply to any state. A state that gets no number has only the first reason for that.
    """
    if "temperature" not in states:
        return []
    temperature = states["temperature"]
    found = list(_about_temperature(result, temperature))
    if "pressure" in states:
        found += _about_boiling(result, temperature, states["pressure"])
        found += _about_compression(result, temperature, states["pressure"])
    else:
        found += _about_saturation(result, temperature)

    has_number = np.ones(len(temperature), dtype=bool)
    kept = []
    for finding in sorted(found, key=lambda finding: not finding.withholds):
        mask = finding.mask & has_number
        if mask.any():
            kept.append(Finding(finding.notice, mask, finding.withholds))
        if finding.withholds:
            has_number &= ~mask
    return kept


def _in_words(temperature: float) -> str:
    return f"{temperature:.1f} K ({temperature - _ZERO_CELSIUS:.1f} °C)"


def _not_liquid(reason: str, mask: NDArray[np.bool_]) -> Finding:
    return Finding(Notice(WarningCode.NOT_LIQUID, f"{reason}, so no number is given"), mask, withholds=True)


def _about_temperature(result: Result, temperature: Array) -> Iterator[Finding]:
    name = result.title
    critical = result.context.get("hottest")
    if critical is not None:
        reason = f"{name} is not a liquid above its critical temperature of {_in_words(critical)}"
        yield _not_liquid(reason, temperature >= critical)
    freezing = result.context.get("freezing_point")
    if freezing is not None:
        yield _not_liquid(f"{name} freezes at {_in_words(freezing)}", temperature < freezing - _MELTING_MARGIN)
    melting = result.context.get("melting_point")
    if melting is not None:
        solid = f"{name} is solid below {_in_words(melting)}"
        coldest = min(_DEEPEST_SUPERCOOLING * melting, result.range["temperature"][0])
        yield _not_liquid(solid, temperature < coldest)
        notice = Notice(WarningCode.SUPERCOOLED, f"{solid}; the value is that of the supercooled liquid")
        yield Finding(notice, temperature < melting - _MELTING_MARGIN)
    if result.context.get("stays_in_range"):
        low, high = result.range["temperature"]
        message = f"the source for {name} covers only {_in_words(low)} to {_in_words(high)}, so no number is given"
        is_outside = (temperature < low - _MELTING_MARGIN) | (temperature > high + _MELTING_MARGIN)
        yield Finding(Notice(WarningCode.UNDEFINED, message), is_outside, withholds=True)


def _about_saturation(result: Result, temperature: Array) -> Iterator[Finding]:
    """Yield a note for the states that are liquid only under more than one atmosphere."""
    boiling = result.context.get("boiling_point")
    if boiling is not None:
        reason = f"{result.title} boils at {_in_words(boiling)} at 1 atm"
        mask = temperature > boiling
    elif result.context.vapour_pressure is not None:
        reason = f"{result.title} is not a liquid at 1 atm and that temperature"
        mask = vapour_pressure(result.context, temperature) > ATMOSPHERE
    else:
        return
    message = f"{reason}; the value is that of the saturated liquid, under its own vapour pressure"
    yield Finding(Notice(WarningCode.AT_SATURATION, message), mask)


def _about_boiling(result: Result, temperature: Array, pressure: Array) -> Iterator[Finding]:
    name = result.title
    if result.context.vapour_pressure is None:
        boiling = result.context.get("boiling_point") or np.inf
        is_hot = temperature > boiling
        yield _not_liquid(f"{name} is a vapour there", is_hot & (pressure <= ATMOSPHERE))
        message = f"the vapour pressure of {name} is not known; the value holds only if it has not boiled"
        may_boil = temperature > result.context.get("boiling_point", _HOT)
        yield Finding(Notice(WarningCode.PHASE_UNCERTAIN, message), may_boil | (pressure < _REDUCED_PRESSURE))
        return

    saturation = vapour_pressure(result.context, temperature)
    with np.errstate(divide="ignore", invalid="ignore"):
        height = np.log(np.maximum(pressure, 0) / saturation)
        distance_from_boiling_point = np.abs(np.log(saturation / ATMOSPHERE))
    is_vapour = height < -_BOILING_MARGIN
    levels = np.unique(pressure[is_vapour])
    if len(levels) <= _MOST_PRESSURES_NAMED:
        for level in levels:
            yield _not_liquid(_why_vapour(result, level), is_vapour & (pressure == level))
    else:
        yield _not_liquid(f"{name} is a vapour there: the pressure is below its vapour pressure", is_vapour)

    is_estimate = temperature > result.context.get("vapour_pressure_known_to", np.inf)
    doubt = np.where(is_estimate, _BOILING_MARGIN + _ESTIMATE_ERROR * distance_from_boiling_point, 0)
    message = f"{name} is at or near its boiling point there; the value is the liquid's"
    yield Finding(Notice(WarningCode.PHASE_UNCERTAIN, message), height < doubt)


def _why_vapour(result: Result, pressure: float) -> str:
    boiling = boiling_temperature(result.context, pressure)
    if boiling is None:
        return f"{result.title} is a vapour there: {pressure / 1e5:.4g} bar is below its vapour pressure"
    return f"{result.title} is a vapour there: at {pressure / 1e5:.4g} bar it boils at about {_in_words(boiling)}"


def _about_compression(result: Result, temperature: Array, pressure: Array) -> Iterator[Finding]:
    name = result.title
    effect = compression.effect_of_pressure(result.context, temperature, pressure)
    if effect.fluid is None:
        reason = f"the effect of pressure on {name} is not known beyond {compression.HARMLESS_PRESSURE / 1e5:g} bar"
        reason += " above its vapour pressure"
    else:
        limits = f"from {effect.fluid.coldest:.1f} K and up to {effect.fluid.highest_pressure / 1e5:.0f} bar"
        reason = f"CoolProp has no reliable value for {name} there (it states a range {limits})"
    message = f"{reason}, so no number is given; fit measurements made under pressure"
    yield Finding(Notice(WarningCode.NEVER_VARIED, message), np.isnan(effect.log_viscosity), withholds=True)
    if effect.fluid is None:
        return

    message = f"the value at saturation is scaled to this pressure by CoolProp's correlation ({effect.fluid.citation})"
    yield Finding(Notice(WarningCode.UNDER_PRESSURE, message), effect.is_compressed)
    message = (
        f"the interval has not been checked above {compression.CHECKED_PRESSURE / 1e5:g} bar, and may be too narrow"
    )
    yield Finding(Notice(WarningCode.LOWER_LIMIT, message), pressure > compression.CHECKED_PRESSURE)

    melting = result.context.get("melting_point")
    if melting is None:
        return
    estimate = melting + _MELTING_SLOPE * excess_pressure(result.context, temperature, pressure)
    known = compression.melting_temperatures(effect.fluid, pressure)
    is_frozen = effect.is_compressed & (temperature < _DEEPEST_SUPERCOOLING * known)
    yield _not_liquid(f"{name} is solid under that pressure", is_frozen)
    is_below = temperature < np.where(np.isnan(known), estimate, known)
    message = f"pressure raises the melting point, so {name} may be solid there; the value is the liquid's"
    yield Finding(Notice(WarningCode.SUPERCOOLED, message), is_below & effect.is_compressed)
