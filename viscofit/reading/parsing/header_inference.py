"""Identify the columns whose names are unknown, from their units, their numbers and the columns beside them.

A column is taken for a quantity only if the table lacks that quantity and no other column could be it.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

from viscofit.quantities import COMPOSITION, FRACTIONS, VISCOSITIES
from viscofit.reading.parsing import header_vocabulary as vocabulary
from viscofit.reading.parsing.grid import Grid
from viscofit.reading.parsing.header_annotations import LONGEST_HEADER, plain, without_logarithm, words_of
from viscofit.reading.parsing.headers import Meaning, as_logarithm, has_word, names_and_units, with_unit
from viscofit.reading.parsing.numbers import is_number
from viscofit.reading.parsing.page import cell_at
from viscofit.units import UnitError, conversion

# A column's numbers are judged by its first rows, to keep long files quick.
_ROWS_CHECKED = 200

# A name with one of these words is that of a limit, a difference or an uncertainty, whatever its unit.
_NEVER_MEASURED = "|".join(
    (
        "critical|crit|onset|excess|reduced|inverse|reciprocal",
        "δ|delta|deviation|dev|residual|difference|diff|drop",
        "err|errors?|uncert\\w*|unc|std|stdev|sd|±|u",
        "vapou?r|gas",
    )
)


class _UnitRule(NamedTuple):
    """The units that identify a family of quantities, and the look-alikes that share them."""

    family: str
    # Matched against the whole unit, as it is written.
    units: str
    # Words in the name of another quantity that has such a unit.
    lookalikes: str
    # The range in SI that the numbers must lie in.
    lowest: float = -math.inf
    highest: float = math.inf


_UNIT_RULES = (
    _UnitRule(
        "viscosity",
        units=r"(?i).*(pa|па|poise|n|dyn|kg|lb).*(s|sec|с|h)(\W.*)?|сп|спз|сст",
        lookalikes=vocabulary.DERIVED_WORDS,
    ),
    _UnitRule(
        "shear_rate",
        # Hz, rad/s and rpm have the same dimension, but measure an oscillation or a rotation.
        units=r"(?i)1 ?/ ?(s|se[cgk]|seconds?|с|сек)|(s|se[cgk]|с|сек) ?\^?\(?-1\)?|per sec(ond)?",
        lookalikes=(
            rf"{vocabulary.FREQUENCY_WORDS}|^[fnk]$|angular|rotation\w*|revolutions?|drehzahl|speed"
            r"|constant|relaxation|extension\w*|elongation\w*|hencky|cooling|heating"
        ),
    ),
    _UnitRule(
        "shear_stress",
        units=r"(?i)[mk]?pa|па|n/m\^?2|(d|dyne?s?)/cm\^?2|lbf?/.*ft\^?2",
        lookalikes=r"^[gnpe]\b|normal\w*|yield|modul\w*|\w+modul|press\w*|\w*druck|strength|amplitude",
    ),
    _UnitRule(
        "temperature",
        units=r"° ?[CFKС]|[KК]|(?i:deg(rees?)?[ ._]?[CF]|oC|celsius|kelvin|fahrenheit)",
        # Such as Tg, T_m and a pour point, which are properties of the liquid.
        lookalikes=(
            rf"{vocabulary.DERIVED_WORDS}|(t|θ) ?({vocabulary.OTHER_SUBSCRIPTS}|f|l|o|d|k|liq|fus|melt)|^t$|dt|[mbf]p"
            r"|\w*(point|punkt)|pour|flash|cloud|liquidus|solidus|transition|ambient|room|^[a-e]$|ea|energy"
        ),
    ),
    # A liquid's density lies in this range, in kg/m³. A lower one is more likely a concentration.
    _UnitRule(
        "density",
        units=r"(?i)(k?g|lbm?|к?г)[ ·./_]*(cc|(c?m|dm|ft|с?м)\^?-?3)",
        lookalikes=vocabulary.DERIVED_WORDS,
        lowest=400,
        highest=25_000,
    ),
    _UnitRule("molality", units=r"(?i)(m?mol|моль).*(kg|кг).*", lookalikes="solubility", lowest=0),
    _UnitRule("molarity", units=r"m?M|(?i:(m?mol|моль).*(l|dm|л).*)", lookalikes="solubility", lowest=0),
)

# A fraction's symbol, alone or joined to its component as in xEtOH.
_FRACTION_SYMBOLS = {
    "mole_fraction": re.compile(r"x[A-Z]\w*"),
    "mass_fraction": re.compile(r"w[A-Z]\w*"),
    "volume_fraction": re.compile(r"(?i)(phi|φ)[ _]?\d?"),
}
_GAMMA = "γ|ɣ|gamma"


def infer_columns(grid: Grid, known: Mapping[int, Meaning]) -> dict[int, Meaning]:
    """Return the meanings of the columns that can be identified although their names are unknown.

    Args:
        grid: The table. Its first rows are looked at, and remain to be read.
        known: The meaning of each column that a header or an option identifies, by index.

    Returns:
        The further meanings, by index. The `assumption` of each gives the reason for it.
    """
    unknown = {}
    for index, header in enumerate(grid.header or ()):
        meaning = known.get(index)
        if header and (meaning is None or (meaning.weak and meaning.unit is None)):
            unknown[index] = plain(header[:LONGEST_HEADER])
    identified = [meaning for index, meaning in known.items() if index not in unknown]

    inferred: dict[int, Meaning] = {}
    for rule in _UNIT_RULES:
        if _has_family(identified, rule.family):
            continue
        candidates = _columns_in_unit(grid, unknown, rule)
        # Each solute has a concentration of its own, but the other quantities come once.
        if len(candidates) == 1 or rule.family in ("molality", "molarity"):
            inferred |= candidates
    inferred = _without_stray_flow_columns(inferred, identified)

    for index, text in unknown.items():
        if index in inferred:
            continue
        meaning = _meaning_of_symbol(grid, index, text, [*identified, *inferred.values()])
        if meaning is not None:
            inferred[index] = meaning
    return inferred


def _has_family(meanings: list[Meaning], family: str) -> bool:
    for meaning in meanings:
        if meaning.quantity in vocabulary.families()[family]:
            return True
        if family == "temperature" and meaning.at:
            return True
    return False


def _columns_in_unit(grid: Grid, unknown: Mapping[int, str], rule: _UnitRule) -> dict[int, Meaning]:
    """Return the columns whose units and numbers fit a rule."""
    candidates = {}
    for index, text in unknown.items():
        meaning = _meaning_by_unit(text, rule)
        if meaning is not None and _holds_numbers_within(grid, index, meaning, rule.lowest, rule.highest):
            candidates[index] = meaning
    return candidates


def _meaning_by_unit(header: str, rule: _UnitRule) -> Meaning | None:
    text, logarithm = without_logarithm(header)
    for name, unit in names_and_units(text):
        if not re.fullmatch(rule.units, unit.strip()):
            continue
        # A number in the name may be a factor, an inverse or a condition: "10^3 X", "1000/X", "X at 100 1/s".
        if re.search(r"\d\d|^\d|@", name) or has_word(f"{_NEVER_MEASURED}|{rule.lookalikes}", words_of(name)):
            return None
        try:
            meaning = with_unit(rule.family, unit.strip())
        except UnitError:
            continue
        meaning = replace(meaning, assumption=f"its unit is {meaning.unit}")
        if logarithm:
            return as_logarithm(meaning, logarithm)
        return meaning
    return None


def _without_stray_flow_columns(inferred: dict[int, Meaning], identified: list[Meaning]) -> dict[int, Meaning]:
    """Keep a shear rate only beside a viscosity or a stress, and a stress only where it gives the viscosity."""
    meanings = [*identified, *inferred.values()]
    has_viscosity = _has_family(meanings, "viscosity")
    stray = set()
    if has_viscosity or not _has_family(meanings, "shear_rate"):
        stray.add("shear_stress")
    if not has_viscosity and not _has_family(meanings, "shear_stress"):
        stray.add("shear_rate")
    return {index: meaning for index, meaning in inferred.items() if meaning.quantity not in stray}


def _meaning_of_symbol(grid: Grid, index: int, text: str, others: list[Meaning]) -> Meaning | None:
    """Return the meaning of a symbol without a unit, if the rest of the table bears it out."""
    has_fraction = any(meaning.quantity in FRACTIONS for meaning in others if not meaning.assumption)
    if _is_logarithm_of_shear_rate(text, others):
        _, logarithm = without_logarithm(text)
        return Meaning("shear_rate", logarithm=logarithm, assumption="it is next to the logarithm of a viscosity")
    if has_fraction:
        return None

    for basis, symbol in _FRACTION_SYMBOLS.items():
        meaning = Meaning(basis, "", assumption="it has the usual symbol and its values lie between 0 and 1")
        if symbol.fullmatch(text) and _holds_numbers_within(grid, index, meaning, 0, 1):
            return meaning

    # As in XHBA beside HBA. In capitals, the letter does not tell the basis.
    other_names = {header.strip("_ ") for header in grid.header or () if header.strip("_ ")}
    component = text[1:].strip("_ ")
    if text.startswith(("X", "W")) and component in other_names:
        if _holds_numbers_within(grid, index, Meaning("mole_fraction", ""), 0, 1):
            return Meaning(COMPOSITION, "", assumption=f"it looks like the fraction of {component!r}")
    return None


def _is_logarithm_of_shear_rate(text: str, others: list[Meaning]) -> bool:
    """Return whether a header is the log γ of a flow curve. In a table of mixtures it is an activity coefficient."""
    symbol, logarithm = without_logarithm(text)
    if not logarithm or not re.fullmatch(_GAMMA, symbol.lower()):
        return False
    if any(meaning.quantity in ("shear_rate", "mole_fraction", "molality") for meaning in others):
        return False
    return any(meaning.quantity in VISCOSITIES and meaning.logarithm for meaning in others)


def _holds_numbers_within(grid: Grid, index: int, meaning: Meaning, lowest: float, highest: float) -> bool:
    """Return whether a column's first cells are mostly numbers, which lie between two limits in SI."""
    first_rows = list(islice(grid.rows, _ROWS_CHECKED))
    grid.rows = chain(first_rows, grid.rows)
    filled = [cell_at(cells, index) for _, cells in first_rows if cell_at(cells, index)]
    numbers = [cell for cell in filled if is_number(cell)]
    if len(numbers) <= len(filled) / 2:
        return False

    factor = conversion(meaning.unit or "", meaning.quantity).factor
    for cell in numbers:
        try:
            value = float(cell.replace(",", ".")) * factor
        except ValueError:
            continue
        if not lowest <= value <= highest:
            return False
    return True
