"""Find the optimum: starts from a scan or the model's guess, finished by lmfit."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from viscofit.constants import Array
from viscofit.data.sampling import rows_across_range
from viscofit.engine.problem.least_squares import Problem, Values
from viscofit.engine.solve.robust import MOST_REWEIGHTINGS, robust_weights
from viscofit.engine.solve.sampled_starts import sampled_starts
from viscofit.engine.solve.variable_projection import MOST_AXES, Axis, descend, project, scan
from viscofit.errors import FitError
from viscofit.models.parts import Limits

# Starts are sought on at most this many rows; the final fit uses them all.
_SEARCH_ROWS = 1500
LEAST_SQUARES_SETTINGS = {"ftol": 1e-13, "xtol": 1e-13, "gtol": 1e-15, "x_scale": "jac", "jac": "3-point"}
# The residual given where the model is undefined: far above any real one, yet its square is finite.
_PENALTY = 1e30
# Reweighting has converged when no weight changes by more than this fraction.
_WEIGHT_TOLERANCE = 1e-5


class _Candidate(NamedTuple):
    """A local minimum. Its `misfit` is the sum of squares, infinite where the model is undefined."""

    misfit: float
    values: Values


def solve(problem: Problem, near: Values | None = None) -> Values:
    """Return the least-squares values of the free parameters, in SI units.

    With `near`, a costly search is replaced by a descent from there. Raises FitError if no finite fit is found.
    """
    if not problem.searched:
        candidates = [_completed(problem, {})]
    elif len(problem.weights) > _SEARCH_ROWS:
        candidates = [_solve_long_table(problem, near)]
    else:
        candidates = _search(problem, near)
    best = min(candidates, key=lambda candidate: candidate.misfit, default=None)
    if best is None or not math.isfinite(best.misfit):
        raise FitError(
            f"{problem.model.name} gives no finite, positive viscosity at some of the rows; "
            "check the values and bounds you set for its parameters"
        )
    return best.values


def _completed(problem: Problem, searched: Values) -> _Candidate:
    """Complete the searched values with the best linear ones, and measure their sum of squares."""
    values, log_fitted = project(problem, searched)
    residuals = problem.residuals(log_fitted)
    misfit = float(residuals @ residuals)
    if not math.isfinite(misfit):
        misfit = math.inf
    return _Candidate(misfit, values)


def _solve_long_table(problem: Problem, start: Values | None) -> _Candidate:
    """Search on evenly spread rows, unless there is a start, and then descend on all of them."""
    if not start:
        first_input = next(iter(problem.inputs.values()))
        start = solve(problem.take(rows_across_range(first_input, _SEARCH_ROWS)))
    if not _scan_is_exact(problem):
        return polish(problem, start)
    (name,) = problem.searched
    axis = Axis(problem.model.by_name[name], problem.free[name])
    return _completed(problem, {name: descend(problem, name, axis, start[name])})


def _search(problem: Problem, near: Values | None) -> list[_Candidate]:
    """Return the local minimum reached from each start."""
    axes = {name: Axis(problem.model.by_name[name], problem.free[name]) for name in problem.searched}
    if _scan_is_exact(problem):
        return [_completed(problem, start) for start in scan(problem, axes, {})]
    if near:
        return [polish(problem, near)]
    starts = _starts(problem)
    offered = {name: value for name, value in problem.starts.items() if name in axes}
    if offered and starts:
        starts.append(starts[0] | offered)
    elif offered:
        starts.append(dict.fromkeys(axes, 1.0) | offered)
    return [polish(problem, start) for start in starts]


def _scan_is_exact(problem: Problem) -> bool:
    """Return whether the scan converges on this very objective, so that lmfit would only take longer to agree."""
    model = problem.model
    if not (model.terms and len(problem.searched) == 1 and problem.logarithmic):
        return False
    (name,) = problem.searched
    axis = Axis(model.by_name[name], problem.free[name])
    if not axis.is_finite:
        return False
    if not model.guess:
        return True
    return not model.guess(problem.space, np.exp(problem.log_observed))


def search_uses_lmfit(problem: Problem) -> bool:
    """Return whether `solve` descends with lmfit; otherwise it has the exact answer without it."""
    if not problem.searched:
        return False
    return not _scan_is_exact(problem)


def penalise_undefined(residuals: Array) -> Array:
    """Replace undefined residuals with a huge one, which turns a minimiser back where NaN would abort it."""
    return np.where(np.abs(residuals) < _PENALTY, residuals, _PENALTY)


def _starts(problem: Problem) -> list[Values]:
    """Return starting values: the model's guesses, or else the minima of a grid scan, or else of random trials."""
    model = problem.model
    if model.guess:
        guesses = model.guess(problem.space, np.exp(problem.log_observed))
        if guesses:
            return [{**dict.fromkeys(problem.searched, 1.0), **problem.starts, **guess} for guess in guesses]
    # Scan only the parameters that bend the curve. A bounded linear one starts from its unbounded value.
    free = dict(problem.free)
    for name in problem.free:
        if not model.by_name[name].limits:
            free[name] = Limits()
    unbounded = replace(problem, free=free)
    axes = {name: Axis(model.by_name[name], problem.free[name]) for name in unbounded.searched}
    if model.terms is None or len(axes) > MOST_AXES or not all(axis.is_finite for axis in axes.values()):
        return sampled_starts(problem)
    minima: list[Values] = [{}]
    if axes:
        minima = scan(unbounded, axes, {})
    return [project(unbounded, minimum)[0] for minimum in minima]


class _ProjectedObjective:
    """The variable-projection residuals as a function of lmfit's parameters u0, u1, ..., one for each axis."""

    def __init__(self, problem: Problem, axes: dict[str, Axis]) -> None:
        self.problem = problem
        self.axes = axes
        self.rms_weight = float(np.sqrt(np.mean(problem.weights**2)))
        # The Jacobian is asked for at the point where the residuals just were, so the last projection is kept.
        self._latest: tuple[Values, Array] | None = None
        self._latest_coordinates: Values = {}

    def _coordinates(self, trial: Any) -> Values:
        return {name: trial[f"u{index}"].value for index, name in enumerate(self.axes)}

    def _project(self, coordinates: Values) -> tuple[Values, Array]:
        if self._latest is None or coordinates != self._latest_coordinates:
            searched = {name: axis.value(coordinates[name]) for name, axis in self.axes.items()}
            self._latest = project(self.problem, searched)
            self._latest_coordinates = coordinates
        return self._latest

    def candidate(self, trial: Any) -> _Candidate:
        """Return the values and the sum of squares at `trial`, kept within the limits."""
        coordinates = self._coordinates(trial)
        searched = {name: axis.clipped(coordinates[name]) for name, axis in self.axes.items()}
        return _completed(self.problem, searched)

    def residuals(self, trial: Any) -> Array:
        """Return the residuals, shape (rows,), scaled so that the size of the weights does not matter."""
        _, log_fitted = self._project(self._coordinates(trial))
        return penalise_undefined(self.problem.residuals(log_fitted) / self.rms_weight)

    def jacobian(self, trial: Any) -> Array:
        """Return Kaufman's Jacobian, shape (rows, axes).

        It is the slopes by the searched parameters, less their projection on the linear parameters' columns.
        """
        problem = self.problem
        coordinates = self._coordinates(trial)
        values, log_fitted = self._project(coordinates)
        columns = np.nan_to_num(problem.jacobian(values, log_fitted).T, posinf=0, neginf=0)
        slopes = dict(zip(problem.free, columns, strict=True))
        by_axis = [slopes[name] * axis.internal_slope(coordinates[name]) for name, axis in self.axes.items()]
        jacobian = np.column_stack(by_axis)
        if problem.linear:
            basis = np.linalg.qr(np.column_stack([slopes[name] for name in problem.linear]))[0]
            jacobian -= basis @ (basis.T @ jacobian)
        return np.asarray(jacobian / self.rms_weight)


def polish(problem: Problem, start: Values) -> _Candidate:
    """Descend from `start` by variable projection, with lmfit moving the searched parameters along their axes."""
    import lmfit

    axes = {}
    parameters = lmfit.Parameters()
    for index, name in enumerate(problem.searched):
        parameter = problem.model.by_name[name]
        limits = problem.free[name]
        value = min(max(start[name], limits.lower), limits.upper)
        axis = Axis(parameter, limits, max(abs(value), parameter.typical))
        if not math.isfinite(axis.coordinate(value)):
            return _Candidate(math.inf, start)
        axes[name] = axis
        parameters.add(f"u{index}", value=axis.coordinate(value), min=axis.low, max=axis.high)
    objective = _ProjectedObjective(problem, axes)
    initial = objective.candidate(parameters)
    if not math.isfinite(initial.misfit):
        return initial
    settings: dict[str, Any] = dict(LEAST_SQUARES_SETTINGS)
    if problem.model.parsed:
        settings["jac"] = objective.jacobian
    if all(axis.is_finite for axis in axes.values()):
        # Scanned coordinates are already even. Scaling them by the first Jacobian makes the descent crawl.
        settings["x_scale"] = 1.0
    try:
        outcome = lmfit.minimize(
            objective.residuals, parameters, "least_squares", max_nfev=4000, calc_covar=False, **settings
        )
    except (ValueError, np.linalg.LinAlgError):
        return initial
    # lmfit's own verdict is not consulted: the sum of squares decides.
    final = objective.candidate(outcome.params)
    if final.misfit < initial.misfit:
        return final
    return initial


def solve_robustly(problem: Problem, loss: str, near: Values | None = None) -> tuple[Problem, Values]:
    """Fit under `loss` by iteratively reweighted least squares (IRLS), from `near` if it is given.

    Returns:
        The problem with its last weights (`problem` itself if none changed), and the free values in SI units.
    """
    values = solve(problem, near)
    if loss == "linear":
        return problem, values
    reweighted = problem
    for _ in range(MOST_REWEIGHTINGS):
        residuals = problem.residuals(problem.log_fitted(values))
        factors = robust_weights(residuals, len(residuals) - len(problem.free), loss)
        if factors is None:
            break
        weights = problem.weights * factors
        if np.allclose(weights, reweighted.weights, rtol=_WEIGHT_TOLERANCE, atol=0):
            break
        reweighted = replace(problem, weights=weights)
        values = solve(reweighted, values)
    return reweighted, values
