"""Scale a looked-up liquid from saturation to a higher pressure, with CoolProp, which is loaded on use.

Only CoolProp's ratio to its own saturated liquid is used. The answer therefore joins the table at saturation without
a jump, and keeps the table's accuracy where that is better than CoolProp's.
"""

import math
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from viscofit.constants import Array
from viscofit.prediction.vapour_pressure import excess_pressure

# In Pa above the vapour pressure. A liquid thickens by 1 to 2% over this, so a liquid that CoolProp lacks keeps its
# value at saturation so far, with that much more doubt.
HARMLESS_PRESSURE = 1e6
_HARMLESS_DOUBT = 0.02
# In Pa. The intervals were compared with measurements up to here.
CHECKED_PRESSURE = 100e6
# In Pa above the vapour pressure. So little changes a liquid by about 0.1%, which is not worth loading CoolProp for.
_NEGLIGIBLE_PRESSURE = 1.1e5
# A liquid is soft near its critical point, so there the limit is this share of pc (1 − T/Tc).
_NEGLIGIBLE_SHARE = 0.1
# The 95% half-width of the change in ln η, as a share of that change. Chung's method is an estimate for any fluid.
_DOUBT_SHARE = 0.15
_DOUBT_SHARE_OF_ESTIMATE = 0.5
# In ln η. Only cold water thins under pressure, and by less than the first. Past the second, some correlations run
# into a pole.
_LEAST_CHANGE = -0.15
_GREATEST_CHANGE = 3.0
# Beside a pole a curve falls, or soars. Over the last step of this share of the pressure, ln η may fall by no more
# than cold water's does, and rise by no more than this share of its whole change.
_LAST_STEP = 0.03
_GREATEST_FALL = 0.003
_GREATEST_RISE_SHARE = 0.1
# In ln η. A smaller whole change counts as this, since cold water's passes through zero.
_SMALL_CHANGE = 0.3
# In Pa. No correlation has a pole below this, and near the critical point the test above would mislead.
_LOWEST_POLE = 30e6
# In K. It lets 0 °C count as water's triple point.
_COLD_MARGIN = 0.05


class Fluid(NamedTuple):
    """One of CoolProp's fluids that has a viscosity, with its stated range in K and Pa."""

    name: str
    citation: str
    coldest: float
    highest_pressure: float


class PressureEffect(NamedTuple):
    """The changes from saturation at some states, each of shape (n,). They are NaN where they are not known."""

    log_viscosity: Array
    log_density: Array
    # The 95% half-width of `log_viscosity`.
    doubt: Array
    # Whether CoolProp was asked, and for which fluid.
    is_compressed: NDArray[np.bool_]
    fluid: Fluid | None = None


def effect_of_pressure(context: Mapping[str, Any], temperature: Array, pressure: Array) -> PressureEffect:
    """Return how pressure changes a looked-up liquid from its state at saturation.

    Args:
        context: That of the look-up. CoolProp is tried if it has `fluid_keys`, the liquid's CAS number and name.
        temperature: In K, of shape (n,).
        pressure: In Pa, of shape (n,). Below the vapour pressure there is no change.
    """
    excess = excess_pressure(context, temperature, pressure)
    fluid = None
    weight = np.zeros(len(excess))
    if context.get("fluid_keys"):
        weight = _weight(context, temperature, excess)
    is_compressed = weight > 0
    if is_compressed.any():
        fluid = _fluid(*context["fluid_keys"])
    if fluid is None:
        change = np.where(excess > HARMLESS_PRESSURE, np.nan, 0.0)
        doubt = _HARMLESS_DOUBT * excess / HARMLESS_PRESSURE
        return PressureEffect(change, change, doubt, np.zeros(len(excess), dtype=bool))

    changes = np.zeros((len(excess), 2))
    for index in np.flatnonzero(is_compressed):
        changes[index] = _changes(fluid, float(temperature[index]), float(pressure[index]))
    log_viscosity, log_density = weight * changes.T
    share = _DOUBT_SHARE
    if fluid.citation.startswith("Chung"):
        share = _DOUBT_SHARE_OF_ESTIMATE
    return PressureEffect(log_viscosity, log_density, share * np.abs(log_viscosity), is_compressed, fluid)


def _weight(context: Mapping[str, Any], temperature: Array, excess: Array) -> Array:
    """Return the share of the effect to apply: none up to a negligible pressure, rising to all at twice that."""
    distance_from_critical = 1 - temperature / context["hottest"]
    softness_limit = _NEGLIGIBLE_SHARE * context["critical_pressure"] * distance_from_critical
    negligible = np.clip(softness_limit, 1.0, _NEGLIGIBLE_PRESSURE)
    return np.where(distance_from_critical > 0, np.clip(excess / negligible - 1, 0, 1), 0.0)


@cache
def _fluid(cas: str | None, name: str) -> Fluid | None:
    """Return CoolProp's fluid with this CAS number or name, or None if it has no viscosity for one."""
    from CoolProp import CoolProp

    # The name comes first, since parahydrogen shares hydrogen's CAS number and a blend has none.
    by_key = {known.casefold(): known for known in CoolProp.FluidsList()}
    for known in CoolProp.FluidsList():
        by_key[CoolProp.get_fluid_param_string(known, "CAS")] = known
    found = by_key.get(name.casefold()) or by_key.get(cas or "")
    if found is None:
        return None
    citation = CoolProp.get_fluid_param_string(found, "BibTeX-VISCOSITY")
    if not citation:
        return None
    state = _state(found)
    return Fluid(found, citation, state.Tmin(), state.pmax())


@cache
def _state(name: str) -> Any:
    from CoolProp import CoolProp

    return CoolProp.AbstractState("HEOS", name)


# One prediction asks for each state several times: for its density, its value, its interval and its warnings.
@lru_cache(maxsize=20_000)
def _changes(fluid: Fluid, temperature: float, pressure: float) -> tuple[float, float]:
    """Return the changes in ln η and ln ρ from saturation; NaN outside CoolProp's range, or where it fails."""
    from CoolProp import CoolProp

    unknown = (math.nan, math.nan)
    if temperature < fluid.coldest - _COLD_MARGIN or pressure > fluid.highest_pressure:
        return unknown
    temperature = max(temperature, fluid.coldest)
    state = _state(fluid.name)
    try:
        state.update(CoolProp.QT_INPUTS, 0, temperature)
        saturated_viscosity = state.viscosity()
        saturated_density = state.rhomass()
        _compress(state, temperature, pressure)
        log_viscosity = math.log(state.viscosity() / saturated_viscosity)
        log_density = math.log(state.rhomass() / saturated_density)
        if pressure > _LOWEST_POLE:
            _compress(state, temperature, (1 - _LAST_STEP) * pressure)
            rise = log_viscosity - math.log(state.viscosity() / saturated_viscosity)
            if not -_GREATEST_FALL < rise < _GREATEST_RISE_SHARE * max(log_viscosity, _SMALL_CHANGE):
                return unknown
    except ValueError:
        return unknown
    if not _LEAST_CHANGE < log_viscosity < _GREATEST_CHANGE:
        return unknown
    return log_viscosity, log_density


def _compress(state: Any, temperature: float, pressure: float) -> None:
    """Bring CoolProp's state to a liquid at this temperature in K and pressure in Pa."""
    from CoolProp import CoolProp

    try:
        state.update(CoolProp.PT_INPUTS, pressure, temperature)
    except ValueError:
        # It refuses a state beyond the melting line unless it is told that the phase is liquid.
        state.specify_phase(CoolProp.iphase_liquid)
        state.update(CoolProp.PT_INPUTS, pressure, temperature)
    finally:
        state.unspecify_phase()


def melting_temperatures(fluid: Fluid, pressure: Array) -> Array:
    """Return the melting point in K at each pressure in Pa; NaN where CoolProp has none."""
    from CoolProp import CoolProp

    state = _state(fluid.name)
    melting = np.full(len(pressure), np.nan)
    if not state.has_melting_line():
        return melting
    for level in np.unique(pressure):
        try:
            melting[pressure == level] = state.melting_line(CoolProp.iT, CoolProp.iP, float(level))
        except ValueError:
            continue
    return melting
