"""Liquids' constants, and finding a liquid by name, formula, alias or CAS number."""

from viscofit.liquids.catalogue import (
    CAS_NUMBER,
    CRITICAL_CONSTANTS,
    Liquid,
    UnknownLiquidError,
    all_liquids,
    find_liquid,
    names,
    recognise,
    split_names,
)
from viscofit.liquids.formulas import formula_mass

__all__ = [
    "CAS_NUMBER",
    "CRITICAL_CONSTANTS",
    "Liquid",
    "UnknownLiquidError",
    "all_liquids",
    "find_liquid",
    "formula_mass",
    "names",
    "recognise",
    "split_names",
]
