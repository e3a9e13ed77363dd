"""A model's formula, stated once, and all that follows from it: values, linear terms, slopes, code and typesetting."""

import math
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from viscofit.algebra.derivative import derivative
from viscofit.algebra.linear import divisors, is_positive, linear_terms, logarithm, split
from viscofit.algebra.notation import PlainText
from viscofit.algebra.parse import parse
from viscofit.algebra.tree import Evaluator, Node, evaluator, names_in, substituted, without_zeros
from viscofit.constants import GAS_CONSTANT
from viscofit.errors import ConfigError
from viscofit.quantities import VISCOSITIES, quantity, variable_spellings

PHYSICAL_CONSTANTS = {"R": GAS_CONSTANT, "pi": math.pi}


class Formula:
    """A parsed equation, with its variables, its unknowns and a function that evaluates it.

    Args:
        text: The equation, followed by any definitions, separated by semicolons.
        own_names: Names that are parameters or constants, even where a variable is spelt the same.
        limited: Whether the parser's limits apply.
    """

    def __init__(self, text: str, own_names: Collection[str] = (), limited: bool = True) -> None:
        self.text = text
        self.equation = parse(text, limited)
        written_out = self.equation.expanded()
        others = [name for name in names_in(written_out) if name not in own_names]
        # Each variable as it is spelt here, with its standard name.
        self.variables = {name: variable_spellings()[name] for name in others if name in variable_spellings()}
        self.numbers = {name: PHYSICAL_CONSTANTS[name] for name in others if name in PHYSICAL_CONSTANTS}
        self.expression = substituted(written_out, {**self.variables, **self.numbers})
        self.inputs = tuple(dict.fromkeys(self.variables.values()))
        self.unknowns = [name for name in names_in(self.expression) if name not in self.inputs]
        given = {"eta", *VISCOSITIES}
        if self.equation.left is not None and self.equation.gives_stress:
            given.update(names_in(self.equation.left))
        circular = given & set(self.unknowns)
        if circular:
            raise ConfigError(f"{circular.pop()} is what the equation gives, so it cannot stand on the right side")
        self.value = evaluator(self.expression)
        self._divisors = [evaluator(part) for part in divisors(self.expression)]

    def positive_scales(self, candidates: Sequence[str]) -> list[str]:
        """Return the parameters that must be positive, and that ln η depends on through their logarithms alone."""
        scales = []
        for name in candidates:
            log_viscosity = logarithm(self.expression, {name, *self.inputs})
            if split(log_viscosity, [name], [name]) is not None:
                scales.append(name)
        if is_positive(self.expression, {*scales, *self.inputs}):
            return scales
        return []

    def sides_of_poles(self, space: Mapping[str, Any]) -> list[Any]:
        """Return the sign of each divisor. Between two states where one differs, the curve has a pole."""
        return [np.sign(divisor(space)) for divisor in self._divisors]

    def written(
        self, notation: type[PlainText], symbols: Mapping[str, str], output: str, zeros: Collection[str] = ()
    ) -> str:
        """Write the statements with symbols for names. `output` is the viscosity, if the formula names none."""
        equation = self.equation
        left = equation.left or "eta"
        shown = {name: quantity(standard).symbol for name, standard in self.variables.items()}
        left_quantity = equation.output or output
        if equation.gives_stress:
            left_quantity = "shear_stress"
        shown[names_in(left)[0]] = quantity(left_quantity).symbol
        sides: list[tuple[Node, Node]] = [(left, equation.right), *equation.definitions.items()]
        return notation(shown | dict(symbols)).statements([(name, without_zeros(side, zeros)) for name, side in sides])


class LogFormula:
    """ln η of a formula, as a sum of terms in the `linear` parameters that allow it."""

    def __init__(self, formula: Formula, linear: Sequence[str], scales: Collection[str]) -> None:
        self.expression: Node = logarithm(formula.expression, {*scales, *formula.inputs})
        self._terms = {name: evaluator(term) for name, term in linear_terms(self.expression, linear, scales).items()}
        self.names_of_terms = frozenset(self._terms)

    def terms(self, space: Mapping[str, Any]) -> dict[str, Any]:
        """Return the term of ln η that each linear parameter multiplies, from a space of SI values."""
        return {name: term(space) for name, term in self._terms.items()}

    @cached_property
    def slopes(self) -> dict[str, Evaluator]:
        """Return, for each name, a function that gives the derivative of ln η with respect to it."""
        return {name: evaluator(derivative(self.expression, name)) for name in names_in(self.expression)}
