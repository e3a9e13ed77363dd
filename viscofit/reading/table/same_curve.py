"""Test whether blocks of rows lie on one curve, by an F-test between nested least-squares fits of ln η."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from viscofit.arrays import scaled_to_unit_range
from viscofit.constants import Array
from viscofit.data.series import cluster_rows, varies
from viscofit.quantities import tolerance

# An integer for each row: its index, or the number of its block.
Indices = NDArray[np.intp]

# The temperature axis is 1/(T − T₀), with T₀ tried at these fractions of the coldest temperature. One of them makes
# ln η nearly straight, from a thin liquid to a glass.
_POLES = (0.0, 0.55, 0.8)

# A longer table is sampled, to keep the test quick. The sample is made of runs of consecutive rows, because every
# thousandth row of a long file would leave one row to a block.
_MOST_ROWS = 6000
_ROWS_PER_RUN = 200

# The polynomial's degree grows with the number of rows, so that a short table is not simply interpolated.
_ROWS_ABOVE_WHICH_CUBIC = 9
_ROWS_ABOVE_WHICH_QUINTIC = 30
_ROWS_PER_TERM = 3
# The temperature axis is already nearly straight, so it needs few powers, and fewer in products with other axes.
_HIGHEST_TEMPERATURE_DEGREE = 3
_HIGHEST_LEADING_POWER_IN_PRODUCTS = 2

# In 1/s. The floor gives a shear rate of zero a logarithm.
_LOWEST_SHEAR_RATE = 1e-9
# The axes run from −1 to 1, so a singular value below this marks terms that repeat each other.
_SMALLEST_SINGULAR_VALUE = 1e-8
# A sum of squares below this is rounding error, and is never divided by.
_SMALLEST_SUM_OF_SQUARES = 1e-12

# Separate curves must lower the sum of squares by this fraction of what they leave. With many rows, the F-test alone
# would find a difference that is small beside the scatter.
_LEAST_RELATIVE_IMPROVEMENT = 0.25

# Gaps in ln η, and the p-value that each must reach. Pooling widely separated blocks ruins a fit, so a wide gap needs
# less evidence. The values are judgements.
WIDE_GAP = 0.3
_CLEAR_GAP = 0.05
_SIGNIFICANCE_OF_WIDE_GAP = 0.2
_SIGNIFICANCE_OF_CLEAR_GAP = 0.02
_SIGNIFICANCE_OF_NARROW_GAP = 0.001


class _Fit(NamedTuple):
    """The outcome of a linear least-squares fit."""

    residuals: Array
    parameter_count: int


class _Axis(NamedTuple):
    """A condition scaled to run from −1 to 1, and the highest power of it to fit."""

    values: Array
    degree: int


class _Term(NamedTuple):
    """One column of a design matrix, and its total degree."""

    degree: int
    values: Array


def gap_between(blocks: Indices, log_viscosity: Array, conditions: Mapping[str, Array], least_gap: float) -> float:
    """Return how far apart in ln η the blocks' curves lie, or 0 if the gap is under `least_gap` or could be chance.

    One polynomial surface in the conditions is compared, by the extra-sum-of-squares F-test, with the same surface
    plus an offset for each block, and then plus an offset and a slope for each block.

    Args:
        blocks: The number of each row's block, shape (n,).
        log_viscosity: ln η, finite, shape (n,).
        conditions: Each condition's values in SI units, shape (n,).
        least_gap: The smallest gap in ln η that counts.
    """
    if len(log_viscosity) > _MOST_ROWS:
        rows = _sample_runs(len(log_viscosity))
        blocks = blocks[rows]
        log_viscosity = log_viscosity[rows]
        conditions = _select_rows(conditions, rows)

    _, first_rows, blocks = np.unique(blocks, return_index=True, return_inverse=True)
    block_count = len(first_rows)
    spare_rows = len(log_viscosity) - block_count - 1
    if block_count < 2 or spare_rows < 1:
        return 0.0

    varying = {name: values for name, values in conditions.items() if varies(name, values)}
    for name, values in varying.items():
        change_within_blocks = np.abs(values - values[first_rows][blocks]).max()
        if change_within_blocks <= tolerance(name, float(np.median(values))):
            # The blocks follow this condition, so they can differ only among those that share a value of it.
            others = {other: varying[other] for other in varying if other != name}
            return max(
                gap_between(blocks[rows], log_viscosity[rows], _select_rows(others, rows), least_gap)
                for rows in cluster_rows(name, values)
            )

    if "temperature" in varying:
        designs = [_design_matrix(varying, pole, spare_rows) for pole in _POLES]
    else:
        designs = [_design_matrix(varying, _POLES[0], spare_rows)]
    pooled = min((_least_squares(design, log_viscosity) for design in designs), key=_sum_of_squares)
    if 2 * np.abs(pooled.residuals).max() < least_gap:
        return 0.0

    gaps = []
    for own_slopes in (False, True):
        fits = [fit_blocks_separately(blocks, log_viscosity, design, own_slopes) for design in designs]
        separate = min(fits, key=_sum_of_squares)
        gaps.append(_significant_gap(blocks, pooled, separate, least_gap))
    return max(gaps)


def smoothest_surface(log_viscosity: Array, varying: Mapping[str, Array]) -> Array:
    """Return the design matrix, shape (n, terms), of the polynomial in the conditions that best follows ln η.

    Args:
        log_viscosity: ln η, finite, shape (n,).
        varying: The values of each condition that varies, in SI units, shape (n,).
    """
    row_count = len(log_viscosity)
    if not varying:
        return np.ones((row_count, 1))
    if "temperature" not in varying:
        return _design_matrix(varying, _POLES[0], row_count)
    designs = [_design_matrix(varying, pole, row_count) for pole in _POLES]
    return min(designs, key=lambda design: _sum_of_squares(_least_squares(design, log_viscosity)))


def _select_rows(conditions: Mapping[str, Array], rows: Indices) -> dict[str, Array]:
    return {name: values[rows] for name, values in conditions.items()}


def _sample_runs(row_count: int) -> Indices:
    """Return the indices of evenly spaced runs of consecutive rows."""
    starts = np.linspace(0, row_count - _ROWS_PER_RUN, _MOST_ROWS // _ROWS_PER_RUN).astype(int)
    runs: Indices = starts[:, None] + np.arange(_ROWS_PER_RUN)
    return runs.ravel()


def _sum_of_squares(fit: _Fit) -> float:
    return float(fit.residuals @ fit.residuals)


def _highest_degree(row_count: int) -> int:
    if row_count > _ROWS_ABOVE_WHICH_QUINTIC:
        return 5
    if row_count > _ROWS_ABOVE_WHICH_CUBIC:
        return 3
    return 2


def _scaled_axes(varying: Mapping[str, Array], pole: float, row_count: int) -> list[_Axis]:
    """Return an axis for each condition, with temperature first."""
    axes = []
    for name in sorted(varying, key=lambda name: name != "temperature"):
        values = varying[name]
        degree = min(len(cluster_rows(name, values)) - 1, _highest_degree(row_count))
        if name == "temperature":
            values = 1 / (values - pole * values.min())
            degree = min(degree, _HIGHEST_TEMPERATURE_DEGREE)
        elif name == "shear_rate":
            values = np.log(np.maximum(values, _LOWEST_SHEAR_RATE))
        if not np.ptp(values) > 0:
            # Shear rates that are all negative share one floor, and so describe nothing.
            continue
        axes.append(_Axis(scaled_to_unit_range(values), degree))
    return axes


def _design_matrix(varying: Mapping[str, Array], pole: float, most_terms: int) -> Array:
    """Return a constant column, then powers and products of the conditions from the lowest degree up.

    If no condition varies, the matrix has a single row, for the caller to broadcast.
    """
    row_count = 1
    if varying:
        row_count = len(next(iter(varying.values())))
    axes = _scaled_axes(varying, pole, row_count)

    terms = []
    for axis in axes:
        for power in range(1, axis.degree + 1):
            terms.append(_Term(power, axis.values**power))
    for axis in axes[1:]:
        leading = axes[0]
        leading_degree = min(leading.degree, _HIGHEST_LEADING_POWER_IN_PRODUCTS)
        for power in range(1, axis.degree + 1):
            for leading_power in range(1, leading_degree + 1):
                product = axis.values**power * leading.values**leading_power
                terms.append(_Term(power + leading_power, product))
    terms.sort(key=lambda term: term.degree)

    term_count = max(min(most_terms, row_count // _ROWS_PER_TERM), 1)
    columns = [term.values for term in terms[:term_count]]
    return np.column_stack([np.ones(row_count), *columns])


def _least_squares(design: Array, observed: Array) -> _Fit:
    """Fit by singular value decomposition, counting only the independent columns as parameters."""
    design = np.broadcast_to(design, (len(observed), design.shape[1]))
    left_vectors, singular_values, _ = np.linalg.svd(design, full_matrices=False)
    basis = left_vectors[:, singular_values > _SMALLEST_SINGULAR_VALUE]
    residuals = observed - basis @ (observed @ basis)
    return _Fit(residuals, basis.shape[1])


def fit_blocks_separately(blocks: Indices, log_viscosity: Array, design: Array, own_slopes: bool) -> _Fit:
    """Fit a shared surface plus an offset for each block and, if `own_slopes`, a slope along the first axis.

    The offsets and slopes are projected out of every column, so the matrix does not grow with the number of blocks.
    """
    block_sizes = np.bincount(blocks)
    columns = []
    for column in (log_viscosity, *design.T):
        values = np.broadcast_to(column, log_viscosity.shape)
        block_means = np.bincount(blocks, values) / block_sizes
        columns.append(values - block_means[blocks])
    block_parameter_count = len(block_sizes)

    # The columns are ln η, the constant, and then the first axis if there is one.
    if own_slopes and len(columns) > 2:
        axis = columns[2]
        axis_squares = np.bincount(blocks, axis**2)
        divisor = np.maximum(axis_squares, _SMALLEST_SUM_OF_SQUARES)
        for position, column in enumerate(columns):
            slopes = np.bincount(blocks, axis * column) / divisor
            columns[position] = column - axis * slopes[blocks]
        block_parameter_count += int((axis_squares > _SMALLEST_SUM_OF_SQUARES).sum())

    shared = _least_squares(np.column_stack(columns[1:]), columns[0])
    return _Fit(shared.residuals, block_parameter_count + shared.parameter_count)


def _significant_gap(blocks: Indices, pooled: _Fit, separate: _Fit, least_gap: float) -> float:
    """Return the gap in ln η between the blocks, or 0 if it is too small or fails the F-test."""
    block_sizes = np.bincount(blocks)
    squared_shifts = (pooled.residuals - separate.residuals) ** 2
    rms_shifts = np.sqrt(np.bincount(blocks, squared_shifts) / block_sizes)
    # The pooled curve runs between the blocks, so they lie about twice as far from each other as from it.
    gap = 2 * float(rms_shifts[block_sizes > 1].max())
    if gap < least_gap:
        return 0.0

    degrees_of_freedom = len(blocks) - separate.parameter_count
    added_parameters = separate.parameter_count - pooled.parameter_count
    if degrees_of_freedom < 1 or added_parameters < 1:
        return 0.0

    remaining = _sum_of_squares(separate)
    improvement = _sum_of_squares(pooled) - remaining
    if improvement < _LEAST_RELATIVE_IMPROVEMENT * remaining:
        return 0.0

    from scipy.special import fdtrc

    residual_variance = max(remaining / degrees_of_freedom, _SMALLEST_SUM_OF_SQUARES)
    f_statistic = improvement / added_parameters / residual_variance
    p_value = fdtrc(added_parameters, degrees_of_freedom, f_statistic)
    if p_value < _significance_level(gap):
        return gap
    return 0.0


def _significance_level(gap: float) -> float:
    """Return the p-value below which blocks `gap` apart in ln η count as different curves."""
    if gap > WIDE_GAP:
        return _SIGNIFICANCE_OF_WIDE_GAP
    if gap > _CLEAR_GAP:
        return _SIGNIFICANCE_OF_CLEAR_GAP
    return _SIGNIFICANCE_OF_NARROW_GAP
