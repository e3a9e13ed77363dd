"""Load the bundled liquids' constants, and find a liquid by name, formula, alias or CAS number."""

import json
import re
import unicodedata
from dataclasses import dataclass
from functools import cache

from viscofit import bundled
from viscofit.errors import ConfigError, Notice, UnsuitableError, did_you_mean
from viscofit.liquids.formulas import count_atoms

# A regular expression for a CAS registry number, such as 67-64-1.
CAS_NUMBER = r"\d{2,7}-\d\d-\d"
# The fields of `Liquid` that put a state in reduced variables.
CRITICAL_CONSTANTS = ("molar_mass", "critical_temperature", "critical_density")
# A position in a chemical name: the 1 and 2 of 1,2-dichloroethane, the N of N,N-dimethylaniline, 2', 4a or 2R.
_LOCANT = r"(\d{1,2}[a-cEZRSH]?|[NnOS]|alpha)['′]*"


@dataclass(frozen=True)
class Liquid:
    """A liquid's constants in SI units; those not known are None."""

    name: str
    formula: str | None = None
    cas: str | None = None
    aliases: tuple[str, ...] = ()
    molar_mass: float | None = None
    critical_temperature: float | None = None
    critical_pressure: float | None = None
    critical_density: float | None = None
    triple_temperature: float | None = None
    triple_density: float | None = None
    boiling_temperature: float | None = None
    # In J/mol, at the normal boiling point.
    vaporisation_enthalpy: float | None = None
    # One density, for data that have none.
    density: float | None = None
    # The Lennard-Jones diameter in m, and the well depth over Boltzmann's constant in K.
    sigma: float | None = None
    epsilon_over_k: float | None = None
    lennard_jones_source: str | None = None
    dataset: str | None = None
    source: str | None = None
    # For titles: the compound's own name and CAS number, if it was found by another name or is not bundled.
    found_as: str | None = None
    # Warnings about the name that it was found by.
    notices: tuple[Notice, ...] = ()

    def need(self, constant: str) -> float:
        """Return a constant in SI units, or raise UnsuitableError with advice on how to supply it."""
        value: float | None = getattr(self, constant)
        if value is not None:
            return value
        if self.name:
            problem = f"{self.name!r} has no {constant}."
        else:
            problem = f"no liquid is named, so there is no {constant}."
        if self.name and not self.source:
            # The liquid is not a bundled one, perhaps because its name is mistyped.
            problem += did_you_mean(self.name, names())
        raise UnsuitableError(
            f"{problem} Name a known liquid with --liquid, or give `liquid: {{name: ..., {constant}: ...}}` in a config"
        )


class UnknownLiquidError(ConfigError):
    """No bundled liquid answers to the name."""


@cache
def all_liquids() -> tuple[Liquid, ...]:
    """Return every bundled liquid."""
    records = json.loads((bundled.DATASETS / "liquids.json").read_bytes())
    liquids = []
    for record in records:
        record["aliases"] = tuple(record["aliases"])
        liquids.append(Liquid(**record))
    return tuple(liquids)


def names() -> list[str]:
    """Return the name of every bundled liquid."""
    return [liquid.name for liquid in all_liquids()]


def find_liquid(name: str) -> Liquid:
    """Return a bundled liquid's constants.

    Args:
        name: Its name, formula, alias or CAS number.

    Returns:
        Its constants in SI units; those not known are None.

    >>> find_liquid("N₂").name
    'nitrogen'
    """
    named = recognise(name)
    if named:
        return named
    isomers = _liquids_with_formula(name)
    if len(isomers) > 1:
        choices = ", ".join(liquid.name for liquid in isomers)
        raise ConfigError(f"the formula {name!r} is shared by {choices}; name the one you mean")
    if not isomers:
        formulas = [liquid.formula or "" for liquid in all_liquids()]
        hint = did_you_mean(name, names() + formulas)
        raise UnknownLiquidError(f"unknown liquid {name!r}.{hint} `viscofit list liquids` shows them all.")
    return isomers[0]


def _liquids_with_formula(formula: str) -> list[Liquid]:
    """Return the bundled liquids whose formula is spelled like this one, in any case, or has the same atoms."""
    key = _lookup_key(formula)
    atoms = count_atoms(unicodedata.normalize("NFKC", formula).strip())
    found = []
    for liquid in all_liquids():
        if not liquid.formula:
            continue
        if _lookup_key(liquid.formula) == key or count_atoms(liquid.formula) == atoms:
            found.append(liquid)
    return found


def recognise(label: str | None) -> Liquid | None:
    """Return the bundled liquid with this name, alias or CAS number, or None.

    A formula is not enough, since it may be an isomer's.
    """
    if not label:
        return None
    return _liquids_by_key().get(_lookup_key(label))


def split_names(text: str) -> list[str]:
    """Split a list of names at its commas, except those between the locants of one name.

    >>> split_names("CCl4,1,2-dichloroethane,67-64-1,N,N-dimethylformamide")
    ['CCl4', '1,2-dichloroethane', '67-64-1', 'N,N-dimethylformamide']
    """
    found: list[str] = []
    for piece in text.split(","):
        if found and _is_one_name(found[-1], piece):
            found[-1] += f",{piece}"
        else:
            found.append(piece.strip())
    return [name.strip() for name in found if name.strip()]


def _is_one_name(before: str, after: str) -> bool:
    """Return whether the comma between two pieces of text stands between locants."""
    if re.fullmatch(CAS_NUMBER, before) or re.fullmatch(CAS_NUMBER, after.strip()):
        return False
    if recognise(before):
        return False
    ends_in_locant = re.search(rf"(^|[-,(\[ ]){_LOCANT}$", before)
    starts_with_locant = re.match(rf"{_LOCANT}([-)\]]|$)", after)
    return ends_in_locant is not None and starts_with_locant is not None


def _lookup_key(name: str) -> str:
    """Return a name without the differences that do not matter: case, subscripts, spaces, hyphens and underscores."""
    folded = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"[\s_-]", "", folded)


@cache
def _liquids_by_key() -> dict[str, Liquid]:
    by_key = {}
    for liquid in all_liquids():
        for name in (liquid.name, liquid.cas, *liquid.aliases):
            if name:
                by_key[_lookup_key(name)] = liquid
    return by_key
