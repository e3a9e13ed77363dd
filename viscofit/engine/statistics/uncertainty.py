"""Covariance from the Jacobian, and carrying it through to parameters and derived values."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from viscofit.constants import Array
from viscofit.engine.problem.least_squares import Problem, Values
from viscofit.models.log_viscosity import external
from viscofit.models.parts import Space
from viscofit.results.records import Covariance

# A direction this weak is lost in the error of the optimum, by how many parameters are nonlinear: 0, 1 or more.
_RANK_TOLERANCES = (1e-13, 1e-10, 2e-7)
# A smaller component of a unit null vector is rounding, and does not make its parameter unidentified.
_NULL_COMPONENT = 1e-5
# A gradient is orthogonal to a null vector if their products cancel to this fraction.
_ORTHOGONAL = 1e-4


@cache
def student_factor(dof: float, tail: float = 0.025) -> float:
    """Return the value that Student's t exceeds with probability `tail`; by default, that of a 95% interval."""
    from scipy.special import stdtrit

    return float(-stdtrit(dof, tail))


@dataclass(frozen=True, eq=False)
class Linearised:
    """The fit near its optimum, in internal coordinates (see `Problem`).

    `log_fitted` and `residuals` have shape (rows,), `basis` (rows, rank), and `factor` a row for each of `names`.
    The covariance is `factor @ factor.T`.
    """

    names: Sequence[str]
    log_fitted: Array
    residuals: Array
    # Orthonormal columns spanning what the parameters can change.
    basis: Array
    factor: Array
    # The null space, shape (directions, names): combinations of parameters that change nothing.
    null_space: Array
    unidentified: Sequence[str]
    # The sum of squares and the degrees of freedom, which a shared parameter makes those of the whole run.
    misfit: float
    dof: int
    # The standard deviation of a weighted residual; None without degrees of freedom.
    scatter: float | None
    t_factor: float | None

    def stderr(self, gradient: Array) -> float | None:
        """Return the delta-method standard error for a gradient with shape (names,), or None if it is undetermined."""
        if self.scatter is None or not np.count_nonzero(gradient):
            return None
        if len(self.null_space):
            overlap = np.abs(self.null_space @ gradient)
            largest_possible = np.abs(self.null_space) @ np.abs(gradient)
            if (overlap > _ORTHOGONAL * largest_possible).any():
                return None
        spread = gradient @ self.factor
        error = math.sqrt(spread @ spread)
        if not math.isfinite(error):
            return None
        return error

    @cached_property
    def stderrs(self) -> dict[str, float]:
        """The standard errors of the identified parameters, in internal coordinates."""
        if self.scatter is None:
            return {}
        errors = zip(self.names, np.sqrt(np.vecdot(self.factor, self.factor)).tolist(), strict=True)
        return {name: error for name, error in errors if name not in self.unidentified and math.isfinite(error)}


class Decomposed(NamedTuple):
    """A Jacobian J, decomposed so that `basis` = J @ `inverse` has orthonormal columns.

    The rows of `null_space` are the combinations of parameters that J maps to zero.
    """

    basis: Array
    inverse: Array
    null_space: Array

    @classmethod
    def of(cls, jacobian: Array, nonlinear: int) -> "Decomposed":
        """Take the singular value decomposition of a Jacobian (rows, parameters), with its columns normalised."""
        norms = np.sqrt(np.vecdot(jacobian.T, jacobian.T))
        useless = [index for index, norm in enumerate(norms.tolist()) if not 0 < norm < math.inf]
        if useless:
            norms[useless] = 1.0
            jacobian = jacobian.copy()
            jacobian[:, useless] = 0.0
        scaled = jacobian / norms
        # With fewer rows than parameters, only the full decomposition has every null direction.
        basis, singular_values, directions = np.linalg.svd(scaled, full_matrices=len(scaled) < len(norms))
        rank = int(np.count_nonzero(singular_values > _RANK_TOLERANCES[min(nonlinear, 2)]))
        null_space = directions[rank:]
        if len(null_space):
            null_space = np.where(np.abs(null_space) > _NULL_COMPONENT, null_space, 0.0) / norms
        inverse = directions[:rank].T / singular_values[:rank] / norms[:, None]
        return cls(basis[:, :rank], inverse, null_space)


def linearise(problem: Problem, values: Values, absolute: bool = False, misfit: float | None = None) -> Linearised:
    """Linearise the problem at its optimum, `values`.

    With `absolute`, the weights are believed; otherwise the sum of squares, or `misfit`, sets the scale.
    """
    log_fitted = problem.log_fitted(values)
    parts = Decomposed.of(problem.jacobian(values, log_fitted), len(problem.searched))
    dof = len(problem.weights) - parts.basis.shape[1]
    return assemble_linearised(problem, values, log_fitted, parts, misfit, dof, absolute)


def assemble_linearised(
    problem: Problem,
    values: Values,
    log_fitted: Array,
    parts: Decomposed,
    misfit: float | None,
    dof: int,
    absolute: bool,
) -> Linearised:
    """Build the linearised fit from a decomposed Jacobian, a sum of squares and its degrees of freedom.

    By default the sum of squares is that of this problem's residuals.
    Tied parameters are listed after the free ones, so that nothing later need know how they are tied.
    """
    residuals = problem.residuals(log_fitted)
    if not misfit:
        misfit = float(residuals @ residuals)
    scatter = None
    t_factor = None
    if absolute:
        scatter = 1.0
        t_factor = student_factor(math.inf)
    elif dof:
        scatter = math.sqrt(misfit / dof)
        t_factor = student_factor(dof)
    names = list(problem.free)
    factor = parts.inverse * (scatter or 0.0)
    null_space = parts.null_space
    if problem.ties.expressions and names:
        tied = problem.ties.gradient(problem.at(values), names, problem.model.by_name)
        factor = np.vstack([factor, tied @ factor])
        null_space = np.hstack([null_space, null_space @ tied.T])
        names += problem.ties.expressions
    unidentified = []
    if len(null_space):
        unidentified = [names[index] for index in np.flatnonzero(null_space.any(axis=0))]
    return Linearised(
        names=names,
        log_fitted=log_fitted,
        residuals=residuals,
        basis=parts.basis,
        factor=factor,
        null_space=null_space,
        unidentified=unidentified,
        misfit=misfit,
        dof=dof,
        scatter=scatter,
        t_factor=t_factor,
    )


def value_or_none(compute: Callable[[Space], float | None], space: Space) -> float | None:
    """Return a derived value, or None where its formula has no real answer."""
    try:
        value = compute(space)
    except (ValueError, OverflowError, ZeroDivisionError):
        return None
    if value is None or isinstance(value, complex) or not math.isfinite(value):
        return None
    return float(value)


class DifferenceStep(NamedTuple):
    """The space with one parameter a step down and a step up, `width` apart in its internal coordinate."""

    below: Space
    above: Space
    width: float


def difference_steps(problem: Problem, names: Sequence[str], space: Space) -> list[DifferenceStep]:
    """Return the steps for a central difference by each of `names`."""
    steps = []
    for name in names:
        parameter = problem.model.by_name[name]
        value = space[name]
        if parameter.log:
            centre = math.log(value)
            step = 1e-6
        else:
            centre = value
            step = 1e-6 * max(abs(value), parameter.typical)
        limits = problem.free.get(name)
        if limits is not None and limits.pole is not None:
            step = min(step, 1e-3 * abs(value - limits.pole))
        below = {**space, name: external(parameter, centre - step)}
        above = {**space, name: external(parameter, centre + step)}
        steps.append(DifferenceStep(below, above, 2 * step))
    return steps


def numerical_gradient(compute: Callable[[Space], float | None], steps: Sequence[DifferenceStep]) -> Array:
    """Return a derived value's gradient by central differences, shape (steps,), with NaN where it is undefined."""
    slopes = []
    for step in steps:
        below = value_or_none(compute, step.below)
        above = value_or_none(compute, step.above)
        if below is None or above is None:
            slopes.append(math.nan)
        else:
            slopes.append((above - below) / step.width)
    return np.array(slopes)


def covariance_record(problem: Problem, values: Values, fit: Linearised) -> Covariance | None:
    """Return the covariance as a result stores it, or None if there is none.

    `matrix` (SI units) and `correlation` are for people and programs. `factor` (internal coordinates) keeps
    predictions precise.
    """
    errors = fit.stderrs
    if fit.scatter is None or not fit.names or not np.isfinite(fit.factor).all():
        return None
    internal_matrix = (fit.factor @ fit.factor.T).tolist()
    logarithmic = [problem.model.by_name[name].log for name in fit.names]
    space = problem.at(values)
    to_si: list[float | None] = []
    to_correlation: list[float | None] = []
    for name, is_log in zip(fit.names, logarithmic, strict=True):
        if name not in errors:
            to_si.append(None)
        elif is_log:
            to_si.append(float(space[name]))
        else:
            to_si.append(1.0)
        if errors.get(name):
            to_correlation.append(1 / errors[name])
        else:
            to_correlation.append(None)
    return Covariance(
        names=list(fit.names),
        matrix=_rescaled(internal_matrix, to_si),
        correlation=_rescaled(internal_matrix, to_correlation),
        logarithmic=logarithmic,
        factor=fit.factor.tolist(),
        t_factor=fit.t_factor,
    )


def _rescaled(matrix: list[list[float]], scales: Sequence[float | None]) -> list[list[float | None]]:
    """Multiply each row and each column by its scale. A scale of None blanks both."""
    rescaled = []
    for i, row_scale in enumerate(scales):
        row: list[float | None] = []
        for j, column_scale in enumerate(scales):
            if row_scale is None or column_scale is None:
                row.append(None)
            else:
                row.append(matrix[i][j] * row_scale * column_scale)
        rescaled.append(row)
    return rescaled
