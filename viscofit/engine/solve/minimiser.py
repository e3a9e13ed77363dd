"""Finish a fit with one of lmfit's minimisers, on every free parameter at once."""

import math
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from viscofit.codes import WarningCode
from viscofit.constants import Array
from viscofit.engine.problem.least_squares import Problem, Values
from viscofit.engine.solve.methods import EXACT, LEAST_SQUARES, find_method
from viscofit.engine.solve.solver import LEAST_SQUARES_SETTINGS, penalise_undefined, search_uses_lmfit
from viscofit.engine.solve.variable_projection import Axis
from viscofit.errors import Notice
from viscofit.models.record import Model

_MOST_EVALUATIONS = 20_000
_SETTINGS: dict[str, dict[str, Any]] = {
    LEAST_SQUARES: LEAST_SQUARES_SETTINGS,
    "leastsq": {"ftol": 1e-13, "xtol": 1e-13},
    # By default these four stop where the slope or the last gain is small, which in a narrow valley is far too soon.
    "cg": {"tol": 1e-8},
    "lbfgsb": {"tol": 1e-13},
    "slsqp": {"tol": 1e-13},
    "tnc": {
        "tol": 1e-13,
        "options": {
            "maxfun": _MOST_EVALUATIONS,
            # The default is half the number of parameters. For three that is one iteration, too few for a Newton step.
            "maxCGit": 50,
            # The step over which gradients are differenced: some models' gradients hold only ten digits.
            "accuracy": 1e-6,
        },
    },
    "cobyla": {"tol": 1e-7, "options": {"rhobeg": 0.01, "maxiter": 500}},
    "basinhopping": {"niter": 10, "seed": 0},
}
# These are given the gradient. Left alone they take it by forward differences, which keep half of the digits, and
# TNC differences that again for the curvature, which keeps none: its steps are then rounding noise.
_TAKE_A_GRADIENT = ("cg", "bfgs", "lbfgsb", "tnc", "slsqp")
# A descent that leaves less than this share of the rms residual has outgrown its units, and is run again.
_RESTART_BELOW = 0.5
# A minimiser has failed if it ends this far above its start: in rms residual, relative and in ln η.
_RELATIVE_SLACK = 1e-4
_LOG_SLACK = 1e-6


class Solution(NamedTuple):
    """The final values of the free parameters, in SI units, and how they were reached."""

    values: Values
    # What ran, for the provenance.
    solver: str
    notices: tuple[Notice, ...] = ()


def default_method(model: Model) -> str:
    """Return the method used when none is named: lmfit's least squares for the papers' models, else "exact"."""
    if model.origin == "paper" or model.used_by_papers:
        return LEAST_SQUARES
    return EXACT


def finish(problem: Problem, found: Values, method: str | None) -> Solution:
    """Run `method` from the values that the search `found`. The answer is never worse than those."""
    if method:
        method = find_method(method)
    else:
        method = default_method(problem.model)
    if not problem.free:
        return Solution(found, "none")
    search = EXACT
    if search_uses_lmfit(problem):
        search = f"lmfit {LEAST_SQUARES}"
    if method == EXACT:
        return Solution(found, search)
    try:
        reached = descend(problem, found, method)
    except (ValueError, ArithmeticError, np.linalg.LinAlgError) as error:
        return _discarded(found, search, method, f"stopped with an error ({error})")
    before = _rms(problem, found)
    after = math.inf
    if not problem.spans_a_pole(reached):
        after = _rms(problem, reached)
    if after > before * (1 + _RELATIVE_SLACK) + _LOG_SLACK:
        why = f"ended at an rms residual of {after:.5g}, above the {before:.5g} it started from"
        return _discarded(found, search, method, why)
    solver = f"lmfit {method}"
    if search not in (EXACT, solver):
        solver += f", after {LEAST_SQUARES}"
    if after < before:
        return Solution(reached, solver)
    return Solution(found, solver)


def _discarded(found: Values, search: str, method: str, why: str) -> Solution:
    notice = Notice(WarningCode.MINIMISER_FAILED, f"lmfit's {method} {why}, so its starting values are reported")
    return Solution(found, f"{search}; lmfit {method} discarded", (notice,))


def _rms(problem: Problem, values: Values) -> float:
    return math.sqrt(problem.misfit(values) / float(problem.weights @ problem.weights))


def descend(problem: Problem, start: Values, method: str) -> Values:
    """Return the values at which lmfit's `method` ends.

    Most minimisers stop on absolute tolerances, which here are fractions of the misfit at the start. After a long
    descent those are too coarse for the misfit that is left, so the minimiser starts again from where it ended.
    """
    while True:
        reached = _descend_once(problem, start, method)
        remaining = _rms(problem, reached)
        if not _LOG_SLACK < remaining < _RESTART_BELOW * _rms(problem, start):
            return reached
        start = reached


def _descend_once(problem: Problem, start: Values, method: str) -> Values:
    """Run `method` once. Each parameter starts at 1, in a unit that moves the residuals by their own size."""
    import lmfit

    size = max(_rms(problem, start), _LOG_SLACK) * float(np.linalg.norm(problem.weights))
    axes = {}
    for name, limits in problem.free.items():
        parameter = problem.model.by_name[name]
        axes[name] = Axis(parameter, limits, max(abs(start[name]), parameter.typical))
    origins = {name: axis.coordinate(start[name]) for name, axis in axes.items()}
    units = _units(problem, start, axes, size)
    parameters = lmfit.Parameters()
    for name, axis in axes.items():
        low = 1 + (axis.low - origins[name]) / units[name]
        high = 1 + (axis.high - origins[name]) / units[name]
        # The suffix keeps a name such as `lambda` from being a Python keyword, which lmfit refuses.
        parameters.add(f"{name}_", value=1.0, min=low, max=high)

    def coordinate(trial: Any, name: str) -> float:
        return float(origins[name] + (trial[f"{name}_"].value - 1) * units[name])

    def values_at(trial: Any) -> Values:
        return {name: axis.clipped(coordinate(trial, name)) for name, axis in axes.items()}

    def objective(trial: Any) -> Array:
        return penalise_undefined(problem.residuals(problem.log_fitted(values_at(trial))) / size)

    def gradient(trial: Any) -> Array:
        """Return the slope of the sum of squares by each of lmfit's parameters."""
        values = values_at(trial)
        log_fitted = problem.log_fitted(values)
        by_internal = 2 * problem.residuals(log_fitted) @ problem.jacobian(values, log_fitted) / size**2
        stretches = [axis.internal_slope(coordinate(trial, name)) * units[name] for name, axis in axes.items()]
        # Where the model is undefined the objective is a flat wall.
        return np.asarray(np.nan_to_num(by_internal * np.array(stretches), posinf=0, neginf=0))

    return values_at(_run_lmfit(method, parameters, objective, gradient))


def _run_lmfit(
    method: str, parameters: Any, objective: Callable[[Any], Array], gradient: Callable[[Any], Array]
) -> Any:
    """Return the `lmfit.Parameters` at which `method` stops."""
    import lmfit

    settings = dict(_SETTINGS.get(method, {}))
    if method in _TAKE_A_GRADIENT:
        settings["jac"] = gradient
    with warnings.catch_warnings():
        # SciPy's remarks on its progress, like lmfit's verdict, are not consulted: the misfit decides.
        warnings.simplefilter("ignore")
        outcome = lmfit.minimize(
            objective, parameters, method, max_nfev=_MOST_EVALUATIONS, calc_covar=False, **settings
        )
    return outcome.params


def _units(problem: Problem, start: Values, axes: dict[str, Axis], size: float) -> Values:
    """Return the step along each axis that changes the residuals by `size`; 1 for a parameter with little effect."""
    slopes = np.linalg.norm(problem.jacobian(start, problem.log_fitted(start)), axis=0)
    units = {}
    for (name, axis), slope in zip(axes.items(), slopes.tolist(), strict=True):
        if not problem.model.by_name[name].log:
            # Convert the slope by the value into that by the axis's coordinate.
            if axis.pole is None:
                slope *= axis.size
            else:
                slope *= abs(start[name] - axis.pole)
        units[name] = 1.0
        if size < slope < math.inf:
            units[name] = size / slope
    return units
