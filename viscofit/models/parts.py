"""The pieces that a model's record is made of, and what passes between a model and the engine."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from viscofit.constants import Array
from viscofit.errors import ConfigError, Notice, unknown
from viscofit.liquids import Liquid
from viscofit.units import parse_value

# Everything a formula may read, by name: input arrays, parameter values, settings and constants.
Space: TypeAlias = Mapping[str, Any]
# In a unit, this stands for the unit of whichever viscosity is fitted.
FITTED_UNIT = "{y}"
# In kelvin. No liquid is measured below this, so a colder setting is a slip.
_LOWEST_TEMPERATURE = 0.1


@dataclass(frozen=True)
class Limits:
    """Where a parameter is looked for. The search is logarithmic in the distance from `pole`, if there is one."""

    lower: float = -math.inf
    upper: float = math.inf
    pole: float | None = None


@dataclass(frozen=True)
class Parameter:
    """One parameter of a `Model`.

    Args:
        name: As the formula spells it.
        unit: Its SI unit, for tables; "{y}" stands for the fitted viscosity's.
        meaning: A few words, for tables.
        log: Whether it is a positive scale, to be fitted as its logarithm.
    """

    name: str
    unit: str = ""
    meaning: str = ""
    # As a logarithm, 1e-13 is no harder than 1.
    log: bool = False
    limits: Callable[[Space], Limits] | None = None
    # The value when held, or the start of a parameter without limits.
    default: float | None = None
    vary: bool = True
    # Held at its default when this input is the same in every row.
    needs: str | None = None
    # The size that a change is measured against when the value is near zero.
    typical: float = 1.0
    # A friendlier unit for tables, and its size in SI.
    shown: tuple[str, float] | None = None
    # Held at its default unless fitting it clearly lowers AICc.
    optional: bool = False
    # Whether the value is a long extrapolation from the data.
    far: Callable[[Space], bool] | None = None
    # Whether it is a value at the reference temperature. A table then writes that for "T_ref" in the meaning.
    at_reference: bool = False


@dataclass(frozen=True)
class Constant:
    """A name in a formula that `prepare` gives a value, and that is saved with the result."""

    name: str
    unit: str
    meaning: str


@dataclass(frozen=True)
class Alternative:
    """A derived quantity that becomes a parameter when the user holds, frees, bounds or starts it.

    Args:
        parameter: The parameter that it becomes.
        replaces: The usual parameter that then follows from it, and the expression that gives that parameter.
        formula: For a quantity that adds a degree of freedom instead, the model's formula written with it.
        constants: What the expression reads besides the model's own constants.
        requires: What the data or the liquid must supply for those constants, in words.
    """

    parameter: Parameter
    replaces: tuple[str, str] | None = None
    formula: str | None = None
    constants: tuple[Constant, ...] = ()
    requires: str = ""


@dataclass(frozen=True)
class Derived:
    """A quantity that is computed from the fitted parameters.

    `compute` returns None where the quantity does not apply; `far` says if it is a long extrapolation.
    """

    name: str
    unit: str
    meaning: str
    compute: Callable[[Space], float | None]
    far: Callable[[Space], bool] | None = None
    note: str | None = None
    shown: tuple[str, float] | None = None
    # A reason to withhold the value, given the 95% half-widths of the quantities before it.
    blank: Callable[[Space, Mapping[str, float]], str | None] | None = None
    # A reason to withhold it whatever its error: the data lie too far from it.
    beyond_reach: Callable[[Space], str | None] | None = None
    # Where it does not follow from the name.
    symbol: str | None = None
    # If it is a value of this quantity, tables show it in the user's unit for that.
    quantity: str | None = None
    # Whether a table of many fits has a column for it.
    headline: bool = False
    # Whether it is a value at the reference temperature. A table then writes that for "T_ref" in the meaning.
    at_reference: bool = False


@dataclass(frozen=True)
class Setting:
    """A choice that is not fitted: one of `choices`, a value of `quantity`, or else a plain number."""

    name: str
    default: Any
    meaning: str
    choices: tuple[Any, ...] = ()
    quantity: str | None = None

    def parse(self, value: Any) -> Any:
        """Return the choice that `value` names, or else its number in SI units.

        Raises:
            ConfigError: If it is not one of the choices, or not a positive number.
        """
        if self.choices:
            return self._parse_choice(str(value))
        return self._parse_number(value)

    def _parse_choice(self, text: str) -> Any:
        by_text = {str(choice): choice for choice in self.choices}
        if text not in by_text:
            raise ConfigError(unknown(self.name, text, by_text))
        return by_text[text]

    def _in_si(self, value: Any) -> float:
        if self.quantity:
            return parse_value(value, self.quantity, bare_is_si=True)
        return float(value)

    def _parse_number(self, value: Any) -> float:
        try:
            number = self._in_si(value)
        except (TypeError, ValueError):
            number = math.nan
        lowest = 0.0
        if self.quantity == "temperature":
            lowest = _LOWEST_TEMPERATURE
        if not lowest <= number < math.inf:
            raise ConfigError(f"{self.name} must be a positive number, not {value!r}")
        return number


class Sample(NamedTuple):
    """What a model sees before it is fitted."""

    columns: Mapping[str, Array]
    output: str
    liquid: Liquid
    components: Sequence[Liquid]
    settings: Mapping[str, Any]
    # Values the user gave, and whether the user asked for each parameter to vary.
    given: Mapping[str, float]
    vary: Mapping[str, bool]
    # Supplied by the engine, so that models do no I/O: bundled liquids and tables, papers' numbers, a density.
    find_liquid: Callable[[str], Liquid]
    table: Callable[[str], Mapping[str, Array]]
    published: Callable[[str], Mapping[str, Any]]
    density_at: Callable[[float], float | None]
    # Each row's line in its file, and its relative uncertainty if the fit uses those.
    lines: NDArray[np.int64]
    uncertainty: Array | None


@dataclass
class Setup:
    """What a model works out from a sample. Constants are saved with the result, so they must suit JSON."""

    constants: dict[str, Any] = field(default_factory=dict)
    defaults: dict[str, float] = field(default_factory=dict)
    vary: dict[str, bool] = field(default_factory=dict)
    # The rows that the model describes, and why the others are not among them, unless a notice says that.
    keep: tuple[Any, str] | None = None
    notices: list[Notice] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # The paper's values for this fit, where they depend on a setting. None means those it gives for the liquid.
    published: Mapping[str, float] | None = None
    # From a model that is no least-squares fit: the statistics that it knows better.
    statistics: dict[str, Any] = field(default_factory=dict)


def prefactor(name: str = "A", meaning: str = "prefactor", at_reference: bool = False) -> Parameter:
    """Return a positive scale in the unit of the fitted viscosity, which is fitted as its logarithm."""
    return Parameter(name, FITTED_UNIT, meaning, log=True, at_reference=at_reference)


def best_linear(columns: Sequence[Array], target: Array, scale: Array) -> tuple[Array, float]:
    """Fit `target` as a sum of `columns` by weighted linear least squares.

    Args:
        columns: k arrays of shape (n,).
        target: The values to fit, of shape (n,).
        scale: What each row's residual is divided by, of shape (n,).

    Returns:
        The k coefficients and the sum of squares. They are NaN and infinity if an input is not finite.
    """
    design = np.column_stack(columns) / scale[:, None]
    scaled_target = target / scale
    norms = np.linalg.norm(design, axis=0)
    if not np.isfinite(norms.sum() + scaled_target.sum()):
        return np.full(len(norms), np.nan), math.inf

    # Columns of very different sizes would lose digits, so each is brought to unit length.
    norms[norms == 0] = 1
    coefficients = np.linalg.lstsq(design / norms, scaled_target, rcond=None)[0] / norms
    residuals = design @ coefficients - scaled_target
    return coefficients, float(np.sum(residuals**2))
