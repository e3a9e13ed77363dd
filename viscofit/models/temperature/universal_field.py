"""The edges of the field in which the universal curve was found to predict best."""

import numpy as np

from viscofit.arrays import extremes
from viscofit.constants import Array

MELT_TEMPERATURE = 600.0  # K
CRYOGEN_TEMPERATURE = 120.0  # K
GLASSY_VISCOSITY = 1e4  # Pa·s
HIGH_PRESSURE = 100e6  # Pa
_NEAR_CRITICAL_VISCOSITY = 1e-4  # Pa·s
_NEAR_CRITICAL_REDUCED_TEMPERATURE = 0.85  # T/Tc

# In Pa·s. A liquid metal is thin, but falls so slowly that its Arrhenius prefactor exceeds any molecular liquid's.
_THICKEST_METAL = 0.01
_SMALLEST_METAL_PREFACTOR = 2e-4
# In Pa·s and K. The alkali metals' prefactors are as low as chloroform's, but such solvents boil below the second.
_SMALLEST_HOT_METAL_PREFACTOR = 6e-5
_HOT_METAL = 400.0
# In K. No metal is liquid much below mercury's melting point, and a narrower range gives no reliable prefactor.
_COLDEST_METAL = 230.0
_NARROWEST_METAL_RANGE = 20.0
# In rms of ln η. Data farther than this from a straight Arrhenius plot owe their slope to something else.
_LARGEST_METAL_RMS = 0.05


def looks_like_metal(temperature: Array, viscosity: Array) -> bool:
    """Return whether data, in K and Pa·s, are thin and lie on an Arrhenius line as flat as a liquid metal's."""
    if viscosity.max() > _THICKEST_METAL or temperature.min() < _COLDEST_METAL:
        return False
    if np.ptp(temperature) < _NARROWEST_METAL_RANGE:
        return False
    log_viscosity = np.log(viscosity)
    inverse = 1 / temperature
    centred = inverse - inverse.mean()
    slope = (centred @ log_viscosity) / (centred @ centred)
    intercept = np.mean(log_viscosity - slope * inverse)
    smallest_prefactor = _SMALLEST_METAL_PREFACTOR
    if temperature.max() > _HOT_METAL:
        smallest_prefactor = _SMALLEST_HOT_METAL_PREFACTOR
    if not (slope > 0 and np.exp(intercept) > smallest_prefactor):
        return False
    rms = np.std(log_viscosity - slope / temperature)
    return bool(rms < _LARGEST_METAL_RMS)


def is_near_critical(temperature: Array, viscosity: Array, critical_temperature: float | None) -> bool:
    """Return whether data, in K and Pa·s, come near the critical point, whose temperature may be unknown."""
    thinnest, _ = extremes(viscosity)
    if thinnest < _NEAR_CRITICAL_VISCOSITY:
        return True
    if not critical_temperature:
        return False
    return bool(temperature.max() > _NEAR_CRITICAL_REDUCED_TEMPERATURE * critical_temperature)
