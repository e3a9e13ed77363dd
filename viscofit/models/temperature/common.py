"""Pieces that the temperature models share: the reference temperature, poles and derived quantities."""

import math
from collections.abc import Callable

from viscofit.arrays import extremes
from viscofit.constants import GAS_CONSTANT
from viscofit.models.parts import Constant, Derived, Limits, Sample, Setting, Setup, Space

ROOM_TEMPERATURE = 293.15
LOWEST_POLE = -1000.0
GLASS_VISCOSITY = 1e12
# Data that stop more than four decades short of the glass transition say little about it.
NEAR_GLASS_VISCOSITY = 1e8
# And those that stop six decades short say nothing: the models then disagree by tens of kelvins.
FAR_FROM_GLASS_VISCOSITY = 1e6
# The fixed points of glass working, as log₁₀ of the viscosity in Pa·s.
GLASS_POINTS = {"working": 3.0, "softening": 6.6, "annealing": 12.0, "strain": 13.5}
KILOJOULES = ("kJ/mol", 1e3)
# The derived value that `auto` adds to a fit against temperature, whatever its model.
ARRHENIUS_ENERGY = "E_arrhenius"
# Data count as a melt if they reach above both this temperature, in K, and this viscosity, in Pa·s.
_MELT_TEMPERATURE = 600
_MELT_VISCOSITY = 1
# A fixed point this many decades of viscosity beyond the data is marked as extrapolated, or else withheld.
_DECADES_TO_MARK = 2
_DECADES_TO_WITHHOLD = 6
# In ln η per kelvin. On data steeper than this, a very low pole would need a prefactor below floating point.
_STEEP_SLOPE = 0.05

T_REF = Constant("T_ref", "K", "reference temperature")
REFERENCE = Setting(
    "reference_temperature",
    None,
    "T_ref; by default 293.15 K, or the middle of the data if they do not include it",
    quantity="temperature",
)
# d ln η / d(1/T), in kelvin, at a given temperature.
Slope = Callable[[Space, float], float]


def reference_setup(sample: Sample) -> Setup:
    """Return a setup whose constants hold T_ref, the lowest pole allowed, and the ranges of the data, in SI units."""
    coldest, hottest = extremes(sample.columns["temperature"])
    if coldest <= ROOM_TEMPERATURE <= hottest:
        default_reference = ROOM_TEMPERATURE
    else:
        default_reference = (coldest + hottest) / 2

    smallest, largest = extremes(sample.columns[sample.output])
    lowest_pole = LOWEST_POLE
    if hottest > coldest:
        steepness = (math.log(largest) - math.log(smallest)) / (hottest - coldest)
        if steepness > _STEEP_SLOPE:
            lowest_pole = max(LOWEST_POLE, hottest - 500 / steepness)
    return Setup(
        {
            "lowest_pole": lowest_pole,
            "T_ref": sample.settings["reference_temperature"] or default_reference,
            "T_min": coldest,
            "T_max": hottest,
            "smallest": smallest,
            "largest": largest,
            "dynamic": sample.output == "viscosity",
        }
    )


def pole_limits(space: Space) -> Limits:
    """Return a pole's limits: from far below absolute zero to 1 K (for cryogens, 1%) under the coldest point."""
    coldest = space["T_min"]
    return Limits(min(space["lowest_pole"], coldest - 2), coldest - min(1.0, 0.01 * coldest), coldest)


def reference_is_far(space: Space) -> bool:
    """Return whether T_ref lies outside the data by more than a tenth of their range."""
    reach = 0.1 * (space["T_max"] - space["T_min"])
    return not space["T_min"] - reach <= space["T_ref"] <= space["T_max"] + reach


def apparent_energy(slope: Slope) -> Derived:
    """Return the derived quantity E_a = R·d ln η/d(1/T) at T_ref, in J/mol."""
    return Derived(
        "E_apparent",
        "J/mol",
        "apparent activation energy at T_ref",
        lambda space: GAS_CONSTANT * slope(space, space["T_ref"]),
        far=reference_is_far,
        shown=KILOJOULES,
        symbol="E_a",
        at_reference=True,
    )


def is_glass(space: Space) -> bool:
    """Return whether the data are of a viscous melt, or of a liquid followed far towards its glass transition."""
    is_melt = space["T_max"] > _MELT_TEMPERATURE and space["largest"] > _MELT_VISCOSITY
    return bool(space["dynamic"] and (is_melt or space["largest"] >= FAR_FROM_GLASS_VISCOSITY))


def _glass_point(name: str, temperature_at: Callable[[Space, float], float]) -> Derived:
    level = GLASS_POINTS[name]

    def temperature(space: Space) -> float | None:
        if not is_glass(space):
            return None
        found = temperature_at(space, level * math.log(10))
        if found > 0:
            return found
        return None

    def decades_beyond(space: Space) -> float:
        return max(level - math.log10(space["largest"]), math.log10(space["smallest"]) - level)

    def is_extrapolated(space: Space) -> bool:
        return decades_beyond(space) > _DECADES_TO_MARK

    def withheld(space: Space) -> str | None:
        decades = decades_beyond(space)
        if decades > _DECADES_TO_WITHHOLD:
            return f"the data stop {decades:.0f} decades short of it"
        return None

    meaning = f"{name} point, at 10^{level:g} Pa·s"
    return Derived(
        f"T_{name}",
        "K",
        meaning,
        temperature,
        is_extrapolated,
        beyond_reach=withheld,
        symbol=f"T_{level:g}",
        quantity="temperature",
    )


def glass_quantities(slope: Slope, temperature_at: Callable[[Space, float], float]) -> tuple[Derived, ...]:
    """Return the derived quantities of a glass former: E_a, T_g, the fragility and the fixed points.

    Args:
        slope: Gives d ln η/d(1/T) in K at a temperature in K.
        temperature_at: Inverts the model: gives the temperature in K at a value of ln(η/Pa·s).
    """

    def glass_temperature(space: Space) -> float | None:
        if not space["dynamic"] or slope(space, space["T_min"]) <= 0:
            return None
        temperature = temperature_at(space, math.log(GLASS_VISCOSITY))
        if temperature > 0:
            return temperature
        return None

    def fragility(space: Space) -> float | None:
        temperature = glass_temperature(space)
        if temperature is None:
            return None
        return slope(space, temperature) / (temperature * math.log(10))

    def far(space: Space) -> bool:
        return bool(space["largest"] < NEAR_GLASS_VISCOSITY)

    def withheld(space: Space) -> str | None:
        if space["largest"] >= FAR_FROM_GLASS_VISCOSITY:
            return None
        return (
            f"the data stop {math.log10(GLASS_VISCOSITY / space['largest']):.0f} decades short of the glass transition"
        )

    return (
        apparent_energy(slope),
        Derived(
            "T_g",
            "K",
            "temperature at 10¹² Pa·s",
            glass_temperature,
            far,
            beyond_reach=withheld,
            quantity="temperature",
            headline=True,
        ),
        Derived("fragility", "", "d log η / d(T_g/T) at T_g", fragility, far, beyond_reach=withheld, symbol="m"),
        *(_glass_point(name, temperature_at) for name in GLASS_POINTS),
    )
