"""Read a condition that is stated above a column or a block of rows: "T = 298.15 K", "20 wt%", "at 50 MPa"."""

import re
from functools import cache
from typing import NamedTuple

from viscofit.quantities import COMPOSITION, is_condition
from viscofit.reading.parsing.header_annotations import LONGEST_HEADER, plain, without_temperature
from viscofit.reading.parsing.headers import Meaning, interpret, with_unit
from viscofit.units import UnitError

_VALUE = r"[-+]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?"
_VALUE_AND_UNIT = re.compile(r"(?P<value>[-+.\deE]+)\s*(?P<unit>.+)")
# Such as "x1 = 0.2" or "p = 50 MPa".
_EQUATION = re.compile(
    rf"""
    (?P<name>[^\s=(,;@]+)
    [ ]?=[ ]?
    (?P<value>{_VALUE})
    [ ]?
    (?P<unit>[^\s\d(),;][^\s(),;]*)?
    """,
    re.VERBOSE,
)
# The units that identify a condition without its name. A bare % is tried last, since it gives no basis.
_UNITS = {
    "pressure": r"[kMG]?Pa|k?barg?|atm|psi[ag]?",
    "mass_fraction": r"(?:wt|mass|w)\.? ?-?%|% ?\(?(?:wt|w/w|m/m)\)?",
    "mole_fraction": r"mole? ?-?%",
    "volume_fraction": r"vol\.? ?-?%|% ?\(?(?:vol|v/v)\)?",
    "molality": r"mol/kg",
    "molarity": r"m?mol/[lL]|m?M",
    "shear_rate": r"1?/s|s\^?-1",
    COMPOSITION: "%",
}


@cache
def _value_in(unit: str) -> re.Pattern[str]:
    """Compile the pattern of a number that is followed by a unit."""
    return re.compile(
        r"(?:\bat |@ ?)?"
        r"(?<![\w.^-])"  # The number is not the end of a word, a number or an exponent.
        rf"(?P<value>{_VALUE}) ?(?P<unit>{unit})"
        r"(?![\w·*]| s\b|\.s)"  # The unit is not the start of a longer one, such as Pa s.
    )


class State(NamedTuple):
    """One stated condition, such as a temperature, with its value as it is written."""

    # The header that a column of such values would have.
    header: str
    meaning: Meaning
    value: str


def is_state(meaning: Meaning | None) -> bool:
    """Return whether a column holds a condition of the measurement, such as its temperature or composition."""
    return meaning is not None and is_condition(meaning.quantity)


def stated_conditions_in(text: str) -> tuple[list[State], str]:
    """Split a text into the conditions that it states and the rest of it.

    Args:
        text: A title, a header or another cell.

    Returns:
        The conditions, and the text without them. A text that states none comes back unchanged.

    >>> [(state.meaning.quantity, state.value) for state in stated_conditions_in("x1 = 0.2, 25 °C")[0]]
    [('temperature', '25'), ('mole_fraction', '0.2')]
    """
    rest = plain(text[:LONGEST_HEADER])
    temperatures, rest = _take_temperature(rest)
    equations, rest = _take_equations(rest)
    values, rest = _take_values_with_units(rest)
    states = temperatures + equations + values
    if not states:
        return [], text

    without_empty_brackets = re.sub(r"\(\s*\)|\[\s*\]", "", rest)
    return states, " ".join(without_empty_brackets.split()).strip(" ,;:")


def _take_temperature(text: str) -> tuple[list[State], str]:
    rest, temperature = without_temperature(text)
    if not temperature:
        return [], rest
    parts = _VALUE_AND_UNIT.fullmatch(temperature)
    if parts is None:
        return [], rest
    meaning = with_unit("temperature", parts["unit"])
    return [State("temperature", meaning, parts["value"])], rest


def _take_equations(text: str) -> tuple[list[State], str]:
    states = []
    rest = text
    for equation in _EQUATION.finditer(text):
        header = equation["name"]
        if equation["unit"]:
            header = f"{header} ({equation['unit']})"
        meaning = interpret(header)
        if meaning and is_state(meaning) and meaning.unit is not None:
            states.append(State(equation["name"], meaning, equation["value"]))
            rest = rest.replace(equation[0], " ")
    return states, rest


def _take_values_with_units(text: str) -> tuple[list[State], str]:
    states = []
    rest = text
    for quantity, unit in _UNITS.items():
        found = _value_in(unit).search(rest)
        if found:
            header = quantity.replace("_", " ").rstrip(":")
            states.append(State(header, _meaning(quantity, found["unit"]), found["value"]))
            rest = rest.replace(found[0], " ")
    return states, rest


def _meaning(quantity: str, unit: str) -> Meaning:
    if quantity == COMPOSITION:
        return Meaning(quantity, "")
    if "%" in unit:
        unit = "%"
    elif unit.startswith("/"):
        unit = f"1{unit}"
    try:
        return with_unit(quantity, unit)
    except UnitError as error:
        return Meaning(quantity, doubt=str(error))
