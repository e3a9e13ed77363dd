"""A least-squares problem: a model, its rows, and what is free within which limits."""

import math
from collections.abc import Mapping, Set
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from viscofit.constants import Array
from viscofit.engine.problem.ties import NO_TIES, Ties
from viscofit.models.log_viscosity import log_gradient, log_model
from viscofit.models.parts import Limits, Space
from viscofit.models.record import Model

# Parameters' values by name, in SI units.
Values = dict[str, float]
_UNLIMITED = Limits()


@dataclass(frozen=True, eq=False)
class Problem:
    """A weighted least-squares fit of one model to one series.

    Values of parameters are in SI units. Derivatives and covariances are in *internal coordinates*: the natural
    logarithm of a positive scale (`Parameter.log`), and the value itself otherwise. Each of `inputs`,
    `log_observed` (ln η, with η in SI units) and `weights` has shape (rows,).
    """

    model: Model
    inputs: Mapping[str, Array]
    # Settings, constants and the values of held parameters.
    known: Space
    log_observed: Array
    weights: Array
    # Residuals are w·ln(model/observed) if true, else w·(model/observed − 1).
    logarithmic: bool
    free: Mapping[str, Limits]
    # Starting values that the user or the model offers.
    starts: Mapping[str, float]
    ties: Ties = NO_TIES

    @cached_property
    def space(self) -> dict[str, Any]:
        """Everything that the model is evaluated on, by name, except the free and tied parameters."""
        return {**self.known, **self.inputs}

    @cached_property
    def linear(self) -> tuple[str, ...]:
        """Free parameters that ln η is linear in and that have no bounds: these are solved for, not searched."""
        if self.model.terms is None:
            return ()
        candidates = self._names_of_terms() - self.ties.sources
        return tuple(name for name, limits in self.free.items() if name in candidates and limits == _UNLIMITED)

    def _names_of_terms(self) -> Set[str]:
        if self.model.logarithm:
            return self.model.logarithm.names_of_terms
        assert self.model.terms
        # Any values will do, since only the names matter.
        return self.model.terms(self.at(dict.fromkeys(self.free, np.float64(1.0)))).keys()

    @cached_property
    def searched(self) -> tuple[str, ...]:
        """The free parameters that are nonlinear or bounded, and so must be searched for."""
        return tuple(name for name in self.free if name not in self.linear)

    def at(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Return the space with these values of the free parameters, and those of the parameters tied to them."""
        return self.ties.applied({**self.space, **values})

    @cached_property
    def has_loose_poles(self) -> bool:
        """Whether no limits keep the formula's poles out of the data."""
        if self.model.parsed is None:
            return False
        if self.ties.expressions:
            return True
        return any(self.model.by_name[name].limits is None for name in self.searched)

    def spans_a_pole(self, values: Mapping[str, Any]) -> Any:
        """Return whether the rows lie on both sides of a pole of the formula.

        For values with shape (trials, 1), there is one answer for each trial.
        """
        spans: Any = False
        if self.model.parsed and self.has_loose_poles:
            space = self.at(dict.fromkeys(self.free, 1.0) | dict(values))
            for side in self.model.parsed.sides_of_poles(space):
                changes_side = np.ptp(np.atleast_1d(side), axis=-1) != 0
                spans = spans | changes_side
        return spans

    def jacobian(self, values: Values, log_fitted: Array) -> Array:
        """Return the residuals' derivatives by the free parameters' internal coordinates, shape (rows, free)."""
        space = self.at(values)
        names = list(self.free)
        gradient = log_gradient(self.model, space, names, len(self.weights))
        if self.ties.expressions:
            tied = log_gradient(self.model, space, list(self.ties.expressions), len(self.weights))
            gradient += tied @ self.ties.gradient(space, names, self.model.by_name)
        return gradient * self.slopes(log_fitted)[:, None]

    def residuals(self, log_fitted: Array) -> Array:
        """Return the weighted residuals, model minus observed, shape (rows,)."""
        difference = log_fitted - self.log_observed
        if self.logarithmic:
            return self.weights * difference
        return self.weights * np.expm1(difference)

    def slopes(self, log_fitted: Array) -> Array:
        """Return each residual's derivative by its fitted ln η, shape (rows,)."""
        if self.logarithmic:
            return self.weights
        return self.weights * np.exp(log_fitted - self.log_observed)

    def log_fitted(self, values: Values) -> Array:
        """Return the model's ln η at each row, shape (rows,)."""
        if not values:
            return self._log_fixed_curve.copy()
        return log_model(self.model, self.at(values))

    @cached_property
    def _log_fixed_curve(self) -> Array:
        """The ln η of a model with nothing free. It is kept, since the universal curve is costly to evaluate."""
        return log_model(self.model, self.at({}))

    def misfit(self, values: Values) -> float:
        """Return the sum of squared weighted residuals; infinity where the model is undefined."""
        residuals = self.residuals(self.log_fitted(values))
        total = float(residuals @ residuals)
        if not math.isfinite(total):
            return math.inf
        return total

    def take(self, rows: Any) -> "Problem":
        """Return the problem for some of the rows, given as indices or a mask."""
        inputs = {name: values[rows] for name, values in self.inputs.items()}
        return replace(self, inputs=inputs, log_observed=self.log_observed[rows], weights=self.weights[rows])

    def holding(self, values: Values) -> "Problem":
        """Return the problem with these parameters held at these values."""
        free = {name: limits for name, limits in self.free.items() if name not in values}
        return replace(self, known={**self.known, **values}, free=free)
