"""Convert a number in any unit to SI, and keep its dimension so that the unit can be checked later.

`to_si` reads the units of data, whose quantity is known. A parameter's value is read before its model is chosen.
"""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from viscofit.quantities import VISCOSITIES, quantity
from viscofit.units import NUMBER, UnitError, conversion, normalised
from viscofit.units.words import EVERYDAY, Dimension, everyday_name, pint_in_si, pint_word

# The consistency of a power law is in Pa·sⁿ. Its size in SI does not depend on n, so it is read like Pa·s.
_CONSISTENCY_SECONDS = re.compile(r"(?<=Pa)[·*. ]?s(ⁿ|\^n|\*\*n|n)\s*$")
# Longer text is no unit, and its brackets could nest without end.
_LONGEST_UNIT = 60
_SEPARATORS = re.compile(r"[\s*·⋅∙•×.-]*")
_POWER_OF_TEN = r"10\^[({]?(?P<exponent>[-+]?\d{1,3})[)}]?"
_FACTOR = re.compile(
    rf"""
      (?:x\s*)? {_POWER_OF_TEN}
    | (?P<one> 1 (?=\s*/) )                     # as in 1/GPa
    | (?P<bracket> (?P<root> √ | sqrt )? \( )
    | (?P<symbolic> K\^-?[A-Z] )                # a power that is itself a parameter, as in DIPPR 101
    | (?P<word> % | °?\s?[^\W\d]+ )
    """,
    re.VERBOSE,
)
_EXPONENT = re.compile(
    r"""
      \^ \( (?P<above> -?\d ) / (?P<below> [1-9] ) \)
    | \^ [({] (?P<bracketed> [-+]?\d (?:\.\d+)? ) [)}]
    | \^ (?P<plain> [-+]?\d (?:\.\d+)? )
    | (?P<attached> -?\d )                      # as in m2 and s-1
    """,
    re.VERBOSE,
)


class UnitSize(NamedTuple):
    """A unit's size in SI, and its powers of the SI base units."""

    factor: float
    dimension: Dimension

    def times(self, other: "UnitSize", power: float = 1) -> "UnitSize":
        """Return this unit multiplied by a power of another."""
        powers = dict(self.dimension)
        for base, count in other.dimension.items():
            powers[base] = powers.get(base, 0) + power * count
        remaining = {base: count for base, count in powers.items() if count}
        return UnitSize(self.factor * other.factor**power, remaining)


_ONE = UnitSize(1.0, {})
# Returns the size of one word of a unit, or None if the word is not known.
_WordReader = Callable[[str], UnitSize | None]


class Measure(float):
    """A number in SI units that remembers the unit it was given in.

    Attributes:
        text: The value as the user wrote it.
        dimension: The unit's powers of the SI base units.
        offset: What was added, in K, for a temperature scale that does not start at absolute zero.
    """

    text: str
    dimension: Dimension
    offset: float

    @classmethod
    def of(cls, number: float, text: str, dimension: Dimension, offset: float = 0.0) -> "Measure":
        """Return the SI `number` as a measure. Raises UnitError unless it is finite."""
        if not math.isfinite(number):
            raise UnitError(f"{text!r} is not a finite number")
        # Without the last digit of the conversion, -120 °C is 153.15 K and not 153.14999999999998 K.
        measure = cls(f"{number:.15g}")
        measure.text = text
        measure.dimension = dimension
        measure.offset = offset
        return measure


def read_measure(text: str) -> float:
    """Return the SI value of a number with a unit as a `Measure`, or a bare number as it is.

    >>> read_measure("46 Å³")
    4.6e-29
    """
    plain = normalised(text)
    with suppress(ValueError):
        return float(plain)
    if re.match(_POWER_OF_TEN, plain):
        plain = f"1 {plain}"
    match = re.fullmatch(rf"({NUMBER})\s*(.*)", plain)
    # Digits after a comma or a second point, as in 1,5, are part of a malformed number and not a unit.
    if not match or re.match(r"[.,]\d", match[2]):
        raise UnitError(f"expected a number such as 0.8, or one with a unit such as 10 kJ/mol, not {text!r}")
    number = float(match[1])
    unit = match[2]
    with suppress(UnitError):
        to_kelvin = conversion(unit, "temperature")
        if not to_kelvin.scale:
            return Measure.of(to_kelvin(number), text, {"K": 1}, to_kelvin.offset)
    size = read_unit(unit)
    if size is None:
        raise UnitError(
            f"{unit!r} in {text!r} is not a known unit; write it as it appears in a report, such as kJ/mol or cP"
        )
    return Measure.of(number * size.factor, text, size.dimension)


def pint_measure(value: Any) -> Measure:
    """Return a Pint quantity as a `Measure`, whatever the unit system of its registry."""
    try:
        number, dimension = pint_in_si(value)
        zero = type(value)(0.0, value.units)
        offset, _ = pint_in_si(zero)
        return Measure.of(float(number), str(value), dimension, float(offset))
    except TypeError:
        raise UnitError(f"expected one number with a unit, not {value}") from None


def read_unit(text: str) -> UnitSize | None:
    """Return the size and dimension of a unit such as J/(mol·K), or None if it is not understood.

    Pint is asked last, because loading it takes longer than a fit.
    """
    text = _CONSISTENCY_SECONDS.sub(" s", text)
    text = normalised(text)
    if len(text) > _LONGEST_UNIT:
        return None
    size = _read_whole_unit(text, _everyday_word)
    if size is None:
        size = _viscosity_unit(text)
    if size is None:
        size = _read_whole_unit(text, _any_word)
    return size


def _everyday_word(word: str) -> UnitSize | None:
    if word == "%":
        return UnitSize(0.01, {})
    name = everyday_name(word)
    if name:
        return UnitSize(*EVERYDAY[name])
    with suppress(UnitError):
        # Within a product, as in 1/°C, a degree is a difference.
        return UnitSize(conversion(word, "temperature").factor, {"K": 1})
    return None


def _any_word(word: str) -> UnitSize | None:
    size = _everyday_word(word)
    if size:
        return size
    from_pint = pint_word(word)
    if from_pint:
        return UnitSize(*from_pint)
    return None


def _viscosity_unit(text: str) -> UnitSize | None:
    """Read the loose spellings of data files, such as mPas, which tables repeat."""
    for name in VISCOSITIES:
        with suppress(UnitError):
            found = conversion(text, name)
            if found.scale:
                continue
            size = UnitSize(found.factor, {})
            for word, power in quantity(name).powers.items():
                size = size.times(UnitSize(*EVERYDAY[word]), power)
            return size
    return None


def _read_whole_unit(text: str, size_of: _WordReader) -> UnitSize | None:
    """Return the size of the whole text as a unit, or None if any of it cannot be read."""
    try:
        size, rest = _read_product(text.replace(" per ", "/"), size_of)
    except (UnitError, ArithmeticError):
        return None
    if rest or not 0 < size.factor < math.inf:
        return None
    return size


def _read_product(text: str, size_of: _WordReader) -> tuple[UnitSize, str]:
    """Read up to a closing bracket or the end, and return the unit and the text that is left.

    Everything after the first slash divides, as in J/mol K.
    """
    size = _ONE
    sign = 1
    while text and not text.startswith(")"):
        text = _SEPARATORS.sub("", text, count=1)
        if text.startswith("/"):
            sign = -1
            text = text[1:].lstrip()
        factor, text = _read_factor(text, size_of)
        power, text = _read_exponent(text)
        size = size.times(factor, sign * power)
        text = text.lstrip()
    return size, text


def _read_factor(text: str, size_of: _WordReader) -> tuple[UnitSize, str]:
    """Read one word, power of ten or bracket, and return it and the text that is left."""
    match = _FACTOR.match(text)
    if not match:
        raise UnitError(text)
    rest = text[match.end() :]
    if match["one"]:
        return _ONE, rest
    if match["symbolic"]:
        return UnitSize(1.0, {match["symbolic"]: 1}), rest
    if match["bracket"]:
        inner, rest = _read_product(rest, size_of)
        if not rest:
            raise UnitError(text)
        if match["root"]:
            inner = _ONE.times(inner, 0.5)
        return inner, rest[1:]
    if match["word"]:
        size = size_of(match["word"])
        if size is None:
            raise UnitError(text)
        return size, rest
    # What remains is a power of ten, whose exponent must be whole and must have been read in full.
    if re.match(r"\.?\d", rest):
        raise UnitError(text)
    return UnitSize(float(f"1e{match['exponent']}"), {}), rest


def _read_exponent(text: str) -> tuple[float, str]:
    """Read the power at the start of the text, which is 1 if none is written, and return the text that is left."""
    match = _EXPONENT.match(text)
    if not match:
        return 1, text
    rest = text[match.end() :]
    if match["above"]:
        return int(match["above"]) / int(match["below"]), rest
    written = match["bracketed"] or match["plain"] or match["attached"]
    return float(written), rest
