"""Tabulate and interpolate the density as a function of temperature."""

import numpy as np

from viscofit.constants import Array
from viscofit.data.dataset import Dataset
from viscofit.data.sampling import rising_rows
from viscofit.data.series import evenly_spread, is_saturation_line, varies

# Rising temperatures in K, and the density at each in kg/m³.
DensityTable = tuple[Array, Array]

# A longer table is thinned, to keep a saved result small.
_MOST_NODES = 120
# Densities at one temperature may differ from their mean by this fraction. More suggests that another variable acts.
_MOST_RELATIVE_SCATTER = 0.003
# In Pa. Up to here, compression changes a liquid's density by about 0.1%.
_LOW_PRESSURE = 1e6


def measured_density_curve(dataset: Dataset) -> DensityTable | None:
    """Return the data's temperatures (K) and mean densities (kg/m³), or None unless temperature alone sets density."""
    columns = dataset.columns
    if "temperature" not in columns or "density" not in columns:
        return None
    has_several_pressures = "pressure" in columns and varies("pressure", columns["pressure"])
    if has_several_pressures and not is_saturation_line(dataset):
        return None

    is_known = np.isfinite(columns["density"])
    if not is_known.any():
        return None
    known_temperatures = columns["temperature"][is_known]
    rows = rising_rows(known_temperatures)
    measured = columns["density"][is_known][rows]
    temperature, node_of_row = np.unique(known_temperatures[rows], return_inverse=True)
    mean_density = np.bincount(node_of_row, measured) / np.bincount(node_of_row)
    relative_scatter = np.abs(measured / mean_density[node_of_row] - 1)
    if relative_scatter.max() > _MOST_RELATIVE_SCATTER:
        return None
    kept = evenly_spread(len(temperature), _MOST_NODES)
    return temperature[kept], mean_density[kept]


def is_compressed(dataset: Dataset) -> bool:
    """Return whether any row is at so high a pressure that the saturated liquid's density would not do."""
    if "pressure" not in dataset.columns:
        return False
    return bool(dataset.columns["pressure"].max() > _LOW_PRESSURE) and not is_saturation_line(dataset)


def interpolate_density(curve: DensityTable, temperature: Array, reach: float = 0.02) -> Array:
    """Interpolate a density table linearly, and extrapolate it a short way past each end.

    Args:
        curve: Rising temperatures in K, and densities in kg/m³.
        temperature: In K, of any shape.
        reach: How far to extrapolate, as a fraction of the temperature at that end.

    Returns:
        Densities in kg/m³, in the shape of `temperature`; NaN beyond the reach.
    """
    nodes, values = curve
    density = np.interp(temperature, nodes, values)
    if len(nodes) > 1:
        below_first = np.minimum(temperature - nodes[0], 0)
        above_last = np.maximum(temperature - nodes[-1], 0)
        slopes = np.diff(values) / np.diff(nodes)
        density = density + below_first * slopes[0] + above_last * slopes[-1]
    lowest = nodes[0] * (1 - reach)
    highest = nodes[-1] * (1 + reach)
    is_within_reach = (temperature >= lowest) & (temperature <= highest)
    return np.where(is_within_reach & (density > 0), density, np.nan)
