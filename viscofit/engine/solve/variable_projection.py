"""Variable projection: solve for the linear parameters exactly, and scan the few that are left."""

import math
from collections.abc import Mapping
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from viscofit.algebra.linear import OFFSET
from viscofit.constants import Array
from viscofit.engine.problem.least_squares import Problem, Values
from viscofit.models.log_viscosity import external, internal
from viscofit.models.parts import Limits, Parameter

# Grid points along each axis, by the number of axes.
_GRID = {1: 96, 2: 40, 3: 13}
MOST_AXES = max(_GRID)
# A bracket two grid steps wide is divided into 32, so each round of refinement shrinks it 16 times.
_BRACKET_POINTS = 33
_MOST_ROUNDS = 4
_FRACTIONS = {count: np.linspace(0, 1, count) for count in (*_GRID.values(), _BRACKET_POINTS)}
_MOST_STARTS = 5
# exp() of a prefactor's logarithm must stay inside floating point.
_LARGEST_LOG = 600.0
# A minimiser approaches a bound without reaching it; a coordinate this close counts as on it.
_AT_LIMIT = 1e-8
# Gauss-Newton has converged when a step moves ln η by no more than rounding does.
_CONVERGED_STEP = 1e-12
_MOST_GAUSS_NEWTON_STEPS = 60
# What is left of a column that the others already span is rounding noise, and would fit anything.
# This is the fraction of its squared norm that must remain.
_INDEPENDENT_FRACTION = 1e-24
# Interpolation is trusted when the third and fourth differences are below this fraction of the second.
_NEARLY_PARABOLIC = 0.03
_MOST_NEWTON_STEPS = 40


class Axis:
    """The coordinate along which one parameter is searched.

    It is the logarithm of the distance from the parameter's pole (zero, for a positive scale), so that even steps
    change the curve about evenly. Without a pole it is the value divided by `size`.
    """

    def __init__(self, parameter: Parameter, limits: Limits, size: float = 1.0) -> None:
        self.limits = limits
        self.size = size
        self.is_log = parameter.log
        self.pole = limits.pole
        if parameter.log:
            self.pole = 0.0
        # -1 if the allowed values lie below the pole, so that the coordinate falls as the value rises.
        self.side = 1.0
        if self.pole is not None and limits.upper <= self.pole:
            self.side = -1.0
        self.low, self.high = sorted((self.coordinate(limits.lower), self.coordinate(limits.upper)))

    @property
    def is_finite(self) -> bool:
        """Whether both ends are finite, so that the axis can be scanned."""
        return math.isfinite(self.high - self.low)

    def coordinate(self, value: float) -> float:
        """Return the coordinate of a value in SI units; -inf at or beyond the pole."""
        if self.pole is None:
            return value / self.size
        distance = self.side * (value - self.pole)
        if distance > 0:
            return math.log(distance)
        return -math.inf

    def value(self, coordinate: Any) -> Any:
        """Return the value in SI units at a coordinate, or at each of an array of them."""
        if self.pole is None:
            return coordinate * self.size
        return self.pole + self.side * np.exp(coordinate)

    def internal_slope(self, coordinate: float) -> float:
        """Return the derivative of the parameter's internal coordinate (see `Problem`) by this coordinate."""
        if self.is_log:
            return 1.0
        if self.pole is None:
            return self.size
        return self.side * math.exp(min(coordinate, _LARGEST_LOG))

    def clipped(self, coordinate: float) -> float:
        """Return the value at a coordinate, landing exactly on a limit that it has all but reached."""
        ends = (self.limits.lower, self.limits.upper)
        if self.side < 0:
            ends = (self.limits.upper, self.limits.lower)
        if coordinate < self.low + _AT_LIMIT:
            return ends[0]
        if coordinate > self.high - _AT_LIMIT:
            return ends[1]
        if self.pole is not None:
            # A scale that the data drive to nothing must stay above zero.
            coordinate = max(coordinate, -_LARGEST_LOG)
        return float(self.value(coordinate))


def _linear_system(problem: Problem, values: Mapping[str, Any]) -> tuple[list[Any], Any]:
    """Return the design columns of the linear parameters, and the part of ln η that does not depend on them."""
    assert problem.model.terms
    space = problem.at(dict.fromkeys(problem.linear, 1.0) | dict(values))
    terms = problem.model.terms(space)
    offset = terms.pop(OFFSET, 0.0)
    columns = [terms.pop(name) for name in problem.linear]
    for name, term in terms.items():
        offset = offset + internal(problem.model.by_name[name], space[name]) * term
    return columns, offset


def project(problem: Problem, values: Values) -> tuple[Values, Array]:
    """Solve for the linear parameters at given values of the searched ones: one step of variable projection.

    Returns:
        The values of all free parameters, and the fitted ln η with shape (rows,), NaN where it is undefined.
    """
    if problem.spans_a_pole(values):
        return dict.fromkeys(problem.linear, math.nan) | values, np.full(len(problem.weights), np.nan)
    if not problem.linear:
        return values, problem.log_fitted(values)
    columns, offset = _linear_system(problem, values)
    design = np.empty((len(problem.weights), len(columns)))
    for index, column in enumerate(columns):
        design[:, index] = column
    coefficients = _least_squares(design, problem.log_observed - offset, problem.weights)
    if not problem.logarithmic:
        coefficients = _gauss_newton(problem, design, offset, coefficients)
    log_fitted = design @ coefficients + offset
    solved = dict(values)
    for name, coefficient in zip(problem.linear, coefficients.tolist(), strict=True):
        parameter = problem.model.by_name[name]
        solved[name] = external(parameter, coefficient)
        if parameter.log and abs(coefficient) > _LARGEST_LOG:
            log_fitted = log_fitted * np.nan
    return solved, log_fitted


def _gauss_newton(problem: Problem, design: Array, offset: Any, coefficients: Array) -> Array:
    """Refine the logarithmic fit's coefficients for relative or absolute residuals, which are not linear in ln η."""
    for _ in range(_MOST_GAUSS_NEWTON_STEPS):
        log_fitted = design @ coefficients + offset
        residuals = problem.residuals(log_fitted)
        slopes = problem.slopes(log_fitted)
        step = _least_squares(design, -residuals / slopes, slopes)
        largest_change = np.abs(design @ step).max()
        # Damped so that no row's ln η moves by more than 1.
        coefficients = coefficients + step / max(1.0, largest_change)
        # Written with `not`, so that NaN stops the iteration too.
        if not largest_change > _CONVERGED_STEP:
            break
    return coefficients


def _least_squares(design: Array, target: Array, weights: Array) -> Array:
    """Solve weighted linear least squares on columns scaled to unit norm; all NaN if any input is not finite."""
    weighted_design = design * weights[:, None]
    weighted_target = target * weights
    norms = np.sqrt(np.vecdot(weighted_design.T, weighted_design.T))
    if not math.isfinite(norms.sum() + weighted_target.sum()):
        return np.full(len(norms), np.nan)
    norms[norms == 0] = 1.0
    scaled_solution = np.linalg.lstsq(weighted_design / norms, weighted_target, rcond=1e-13)[0]
    return np.asarray(scaled_solution / norms)


def misfits(problem: Problem, grid: Mapping[str, Any]) -> Array:
    """Return the sum of squares in ln η at every grid point at once, with the linear parameters at their best.

    The linear columns are projected out by modified Gram-Schmidt orthogonalisation, on arrays (points, rows).

    Args:
        problem: Its model must have linear `terms`.
        grid: For each searched parameter, one SI value or a column of them with shape (points, 1).

    Returns:
        Shape (points,), infinite where the model is undefined.
    """
    columns, offset = _linear_system(problem, grid)
    residuals = (problem.log_observed - offset) * problem.weights
    basis: list[tuple[Array, Any]] = []
    for column in columns:
        column = column * problem.weights
        original_square = _dot(column, column)
        for earlier, inverse_square in basis:
            column = column - earlier * (_dot(earlier, column) * inverse_square)
        square = original_square
        if basis:
            square = _dot(column, column)
        is_independent = square > _INDEPENDENT_FRACTION * original_square
        # Zero for a dependent column, which is thereby ignored.
        inverse_square = is_independent / (square + 1e-300)
        residuals = residuals - column * (_dot(column, residuals) * inverse_square)
        basis.append((column, inverse_square))
    # fmin turns NaN into infinity.
    totals = np.fmin(np.vecdot(residuals, residuals), np.inf)
    if problem.has_loose_poles:
        totals = np.where(problem.spans_a_pole(grid), np.inf, totals)
    return np.asarray(totals)


def _dot(first: Array, second: Array) -> Any:
    """Return the dot product along the rows, with shape (points, 1), or as a number if it is the same at all points."""
    if first.ndim == second.ndim == 1:
        return float(first.dot(second))
    return np.vecdot(first, second)[..., None]


@cache
def _neighbourhoods(dimensions: int) -> list[tuple[tuple[slice, ...], tuple[slice, ...]]]:
    """Return, for each direction on a grid, the slices of the points with a neighbour there and of those neighbours."""
    by_step = {-1: slice(None, -1), 0: slice(None), 1: slice(1, None)}
    pairs = []
    for direction in product(by_step, repeat=dimensions):
        if any(direction):
            points = tuple(by_step[-step] for step in direction)
            neighbours = tuple(by_step[step] for step in direction)
            pairs.append((points, neighbours))
    return pairs


def _local_minima(surface: Array) -> list[tuple[int, ...]]:
    """Return the indices of the lowest few grid points that have no lower neighbour, best first."""
    is_minimum = surface < np.inf
    for points, neighbours in _neighbourhoods(surface.ndim):
        is_minimum[points] &= surface[points] <= surface[neighbours]
    indices_by_axis = [indices.tolist() for indices in is_minimum.nonzero()]
    minima = zip(*indices_by_axis, strict=True)
    return sorted(minima, key=lambda index: surface[index])[:_MOST_STARTS]


def scan(problem: Problem, axes: Mapping[str, Axis], others: Values) -> list[Values]:
    """Return the lowest minima on a grid over the finite `axes`, with `others` held.

    Along a single axis, each minimum is refined to convergence.
    """
    fractions = _FRACTIONS[_GRID[len(axes)]]
    lines = [axis.low + (axis.high - axis.low) * fractions for axis in axes.values()]
    mesh = lines
    if len(lines) > 1:
        mesh = list(np.meshgrid(*lines, indexing="ij"))
    grid = {name: axes[name].value(points.reshape(-1, 1)) for name, points in zip(axes, mesh, strict=True)}
    surface = np.full(mesh[0].size, misfits(problem, others | grid)).reshape(mesh[0].shape)
    starts = []
    for indices in _local_minima(surface):
        start = dict(others)
        for (name, axis), line, index in zip(axes.items(), lines, indices, strict=True):
            if len(axes) == 1:
                start[name] = refine_minimum(problem, name, axis, others, line, index)
            else:
                start[name] = axis.clipped(line[index])
        starts.append(start)
    return starts


def refine_minimum(problem: Problem, name: str, axis: Axis, others: Values, line: Array, index: int) -> float:
    """Return the value of `name` at the minimum beside `line[index]`, where `line` holds the scanned coordinates.

    The bracket shrinks each round until the minimum can be interpolated. A round is one array operation, which is
    why this beats SciPy's scalar search: see benchmarks/refinement.py.
    """
    for _ in range(_MOST_ROUNDS):
        low = line[max(index - 1, 0)]
        high = line[min(index + 1, len(line) - 1)]
        line = low + (high - low) * _FRACTIONS[_BRACKET_POINTS]
        heights = misfits(problem, others | {name: axis.value(line[:, None])})
        index = int(heights.argmin())
        has_two_neighbours_each_side = 2 <= index < len(line) - 2
        if has_two_neighbours_each_side:
            shift = _vertex(*heights[index - 2 : index + 3].tolist())
            if shift is not None:
                return axis.clipped(float(line[index] + shift * (line[1] - line[0])))
    return axis.clipped(float(line[index]))


def _vertex(a: float, b: float, c: float, d: float, e: float) -> float | None:
    """Return the minimum of the quartic through five evenly spaced heights, in steps from the middle one.

    It is None unless the heights lie nearly on a parabola.

    >>> round(_vertex(*(math.cosh(0.01 * (x - 0.3)) for x in range(-2, 3))), 8)
    0.3
    """
    # The first four derivatives at the middle, by five-point central differences.
    slope = (a - 8 * b + 8 * d - e) / 12
    curvature = (-a + 16 * b - 30 * c + 16 * d - e) / 12
    third = (-a + 2 * b - 2 * d + e) / 2
    fourth = a - 4 * b + 6 * c - 4 * d + e
    if not abs(third) + abs(fourth) < _NEARLY_PARABOLIC * curvature < math.inf:
        return None
    # Fixed-point iteration for the zero of the derivative.
    shift = 0.0
    for _ in range(4):
        shift = -(slope + third * shift**2 / 2 + fourth * shift**3 / 6) / curvature
    return shift


def descend(problem: Problem, name: str, axis: Axis, start: float) -> float:
    """Return the value of `name` at the minimum near `start`, by Newton's method, for data too long to scan."""

    def height(coordinate: float) -> float:
        return float(misfits(problem, {name: axis.value(coordinate)}))

    spacing = 1e-4 * (axis.high - axis.low)
    longest_step = 500 * spacing
    here = min(max(axis.coordinate(start), axis.low), axis.high)
    for _ in range(_MOST_NEWTON_STEPS):
        centre = min(max(here, axis.low + spacing), axis.high - spacing)
        left = height(centre - spacing)
        middle = height(centre)
        right = height(centre + spacing)
        curvature = left - 2 * middle + right
        if not math.isfinite(left + right):
            step = 0.0
        elif curvature > 0:
            step = 0.5 * spacing * (left - right) / curvature
        else:
            step = math.copysign(longest_step, left - right)
        step = min(max(step, -longest_step), longest_step)
        previous = here
        here = min(max(centre + step, axis.low), axis.high)
        if abs(here - previous) < spacing:
            break
    return axis.clipped(here)
