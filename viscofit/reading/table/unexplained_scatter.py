"""Find the unused columns that explain the scatter which a series' conditions leave.

ln η is fitted by a polynomial surface in the conditions, and unused columns are then added by forward selection. The
thresholds are judgements. Each comment says what its threshold guards against.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from viscofit.arrays import scaled_to_unit_range
from viscofit.constants import Array
from viscofit.data.dataset import Dataset
from viscofit.data.series import evenly_spread, varies
from viscofit.data.unused_columns import UnusedColumn
from viscofit.quantities import VISCOSITIES, is_condition
from viscofit.reading.table.column_behaviour import (
    follows_conditions,
    follows_viscosity,
    is_counter,
    looks_set,
    numeric_scales,
)
from viscofit.reading.table.same_curve import Indices, fit_blocks_separately, smoothest_surface

# A longer series is sampled, to keep the check quick. A shorter one has no scatter.
_MOST_ROWS = 2000
_FEWEST_ROWS = 2

# Standard deviations of ln η. Below the first, nothing is worth explaining. Runs of one liquid may differ by up to the
# second, and laboratories by up to the third.
_NEGLIGIBLE_SCATTER = 0.005
_SCATTER_OF_RUNS = 0.03
_SCATTER_OF_LABORATORIES = 0.15
# The share of the variance that counts as much, above each of those in turn. A small scatter must all but vanish.
_SHARE_OF_SMALL_SCATTER = 0.95
_SHARE_OF_CLEAR_SCATTER = 0.75
_SHARE_OF_WIDE_SCATTER = 0.5

# A thermostat may drift by this many kelvin. Over so short a span, ln η changes by less than the second per kelvin.
_WIDEST_DRIFT = 3.0
_STEEPEST_CHANGE_PER_KELVIN = 0.2

# Each column that is added must remove this share of the variance, so that none is named for a chance improvement.
_LEAST_SHARE_PER_COLUMN = 0.2
_MOST_COLUMNS = 4
# A column whose values look set, and not measured, is named even if another leaves this much less variance.
_PREFERENCE_FOR_SET_VALUES = 100.0
# Once this share is explained, further columns would only describe the lack of fit.
_NEARLY_ALL = 0.98
_HIGHEST_DEGREE = 3
# A variance below this is rounding error, and is never divided by.
_SMALLEST_VARIANCE = 1e-12


class Explanation(NamedTuple):
    """The columns that explain a series' scatter, and the standard deviation of ln η without and with them."""

    columns: list[UnusedColumn]
    scatter: float
    remaining: float


class _Regression(NamedTuple):
    """A fit of ln η by shared terms and an offset for each block of rows."""

    blocks: Indices
    design: Array
    variance: float
    degrees_of_freedom: int


def explain_scatter(dataset: Dataset, sources: bool = False) -> Explanation | None:
    """Return the unused columns that explain much of a series' scatter, or None if none do.

    Columns that follow the viscosity or the conditions are passed over.

    Args:
        dataset: One series.
        sources: Whether to test the columns that name a source, a run, a time or a row, in place of the others.
    """
    if not dataset.unused or len(dataset) < _FEWEST_ROWS:
        return None
    if "shear_rate" in dataset.columns and dataset.columns["shear_rate"].max() <= 0:
        # Such rates describe nothing, and the fit has a better error to give.
        return None
    dataset = _sampled(dataset)
    columns = [column for column in dataset.unused if column.is_source == sources and column.level_count > 1]
    log_viscosity = log_viscosity_of(dataset)
    if not columns or log_viscosity is None:
        return None

    conditions = varying_values(dataset)
    surface = smoothest_surface(log_viscosity, conditions)
    baseline = _regress(log_viscosity, np.zeros(len(dataset), np.intp), surface)
    scatter = float(np.sqrt(baseline.variance))
    if baseline.degrees_of_freedom < 1 or scatter < _NEGLIGIBLE_SCATTER:
        return None

    if sources and scatter < _SCATTER_OF_LABORATORIES:
        return None

    columns = [column for column in columns if not follows_conditions(column, conditions, surface)]
    columns = [column for column in columns if not follows_viscosity(column, log_viscosity, surface)]
    counters = [column for column in columns if is_counter(column)]
    others = [column for column in columns if column not in counters]
    explanation = _select_columns(others, log_viscosity, baseline)
    if explanation is not None:
        return explanation

    if scatter < _SCATTER_OF_LABORATORIES:
        return None
    # The values 1, 2, 3 usually count rows or runs. Beside so wide a scatter, they may well be concentrations.
    explanation = _select_columns(counters, log_viscosity, baseline)
    if explanation is not None or conditions or sources:
        return explanation
    for column in others:
        # Names, or a few chosen numbers, leave nothing to test. Viscosities so unlike are no repeats of one sample.
        if looks_set(column) and column.level_count == len(dataset):
            return Explanation([column], scatter, 0.0)
    return None


def explains_much(scatter: float, remaining: float) -> bool:
    """Return whether a fall in the standard deviation of ln η matters."""
    if scatter < _NEGLIGIBLE_SCATTER:
        return False
    share = 1 - (remaining / scatter) ** 2
    if scatter > _SCATTER_OF_LABORATORIES:
        return share > _SHARE_OF_WIDE_SCATTER
    if scatter > _SCATTER_OF_RUNS:
        return share > _SHARE_OF_CLEAR_SCATTER
    return share > _SHARE_OF_SMALL_SCATTER


def log_viscosity_of(dataset: Dataset) -> Array | None:
    """Return ln η, or else ln ν, for every row; None if neither is complete."""
    for name in VISCOSITIES:
        if name in dataset.columns and (dataset.columns[name] > 0).all():
            return np.log(dataset.columns[name])
    return None


def varying_values(dataset: Dataset) -> Mapping[str, Array]:
    """Return the values of each condition that varies, in SI units, except a temperature that only drifts."""
    varying = {name: values for name, values in dataset.columns.items() if is_condition(name) and varies(name, values)}
    log_viscosity = log_viscosity_of(dataset)
    if "temperature" in varying and log_viscosity is not None:
        span = np.ptp(varying["temperature"])
        if span < _WIDEST_DRIFT and np.ptp(log_viscosity) > _STEEPEST_CHANGE_PER_KELVIN * span:
            del varying["temperature"]
    return varying


def _sampled(dataset: Dataset) -> Dataset:
    if len(dataset) <= _MOST_ROWS:
        return dataset
    return dataset.take(evenly_spread(len(dataset), _MOST_ROWS))


def _select_columns(columns: Sequence[UnusedColumn], log_viscosity: Array, baseline: _Regression) -> Explanation | None:
    """Add the best column until none helps, and return those added if together they explain much of the scatter."""
    chosen: list[UnusedColumn] = []
    current = baseline
    while len(chosen) < _MOST_COLUMNS and current.variance > (1 - _NEARLY_ALL) * baseline.variance:
        fits = {}
        is_explained = explains_much(np.sqrt(baseline.variance), np.sqrt(current.variance))
        for column in columns:
            # A measured property, such as a density, would by now only mend the polynomial's lack of fit.
            if column in chosen or (is_explained and not looks_set(column)):
                continue
            useful = [fit for fit in _fits_with(column, log_viscosity, current) if _improves(fit, current)]
            if useful:
                fits[column] = min(useful, key=lambda fit: fit.variance)
        if not fits:
            break
        ranks = {column: _rank(column, fit) for column, fit in fits.items()}
        best = min(ranks, key=ranks.__getitem__)
        chosen.append(best)
        current = fits[best]

    scatter = float(np.sqrt(baseline.variance))
    remaining = float(np.sqrt(current.variance))
    if chosen and explains_much(scatter, remaining) and _p_value(current, baseline) < _significance_level(scatter):
        return Explanation(chosen, scatter, remaining)
    return None


def _rank(column: UnusedColumn, fit: _Regression) -> float:
    """Return a number that is lowest for the column to name: a concentration, and not a property that it sets."""
    if looks_set(column):
        return fit.variance / _PREFERENCE_FOR_SET_VALUES
    return fit.variance


def _fits_with(column: UnusedColumn, log_viscosity: Array, current: _Regression) -> Iterator[_Regression]:
    """Yield the fits that add a column: as an offset for each of its values, and as polynomials in its numbers."""
    if column.has_repeats or column.numbers is None:
        pairs = current.blocks * (column.codes.max() + 1) + column.codes
        _, blocks = np.unique(pairs, return_inverse=True)
        yield _regress(log_viscosity, blocks, current.design)

    for values in numeric_scales(column):
        axis = scaled_to_unit_range(values)
        design = current.design
        for power in range(1, _HIGHEST_DEGREE + 1):
            design = np.column_stack([design, axis**power])
            yield _regress(log_viscosity, current.blocks, design)


def _regress(log_viscosity: Array, blocks: Indices, design: Array) -> _Regression:
    fit = fit_blocks_separately(blocks, log_viscosity, design, own_slopes=False)
    degrees_of_freedom = len(log_viscosity) - fit.parameter_count
    variance = float(fit.residuals @ fit.residuals) / max(degrees_of_freedom, 1)
    return _Regression(blocks, design, max(variance, _SMALLEST_VARIANCE), degrees_of_freedom)


def _improves(fit: _Regression, current: _Regression) -> bool:
    if not 0 < fit.degrees_of_freedom < current.degrees_of_freedom:
        return False
    if fit.variance > (1 - _LEAST_SHARE_PER_COLUMN) * current.variance:
        return False
    return _p_value(fit, current) < _significance_level(np.inf)


def _p_value(fit: _Regression, simpler: _Regression) -> float:
    """Return the chance of so great an improvement from unrelated columns, by the extra-sum-of-squares F-test."""
    from scipy.special import fdtrc

    added_parameters = simpler.degrees_of_freedom - fit.degrees_of_freedom
    improvement = simpler.variance * simpler.degrees_of_freedom - fit.variance * fit.degrees_of_freedom
    f_statistic = improvement / added_parameters / fit.variance
    return float(fdtrc(added_parameters, fit.degrees_of_freedom, f_statistic))


def _significance_level(scatter: float) -> float:
    """Return the p-value that the columns must reach. A wide scatter ruins a fit, and so needs less evidence."""
    if scatter > _SCATTER_OF_LABORATORIES:
        return 0.1
    if scatter > _SCATTER_OF_RUNS:
        return 0.005
    return 0.0005
