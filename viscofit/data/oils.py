"""Tell whether a series is that of an oil or a blend of oils, from the user, the source, the names and the data."""

import re
from functools import lru_cache
from pathlib import PurePath

from viscofit.codes import WarningCode
from viscofit.data.composition import PURE_FRACTION, all_fractions, composition_basis
from viscofit.data.dataset import Dataset
from viscofit.data.series import varies
from viscofit.liquids import Liquid

# In m²/s. Kinematic data that never reach this are more likely a solvent's than an oil's.
_THINNEST_OIL = 2e-6
_OIL_WORDS = re.compile(
    r"""(?<![a-z])(
        oils? | crudes? | petroleum | bitumens? | dilbit | lubes? | lubricants?
      | (bio)?diesel | gasoil | kerosene | bunker | jet[ ]fuel | hydraulic[ ]fluid
      | [hi]fo | v?[lu]*lsfo | mgo[ ]fuel                   # marine fuels
      | sae[ ]?\d+w? | \d+w[ -]?\d0 | iso[ ]?vg             # grades, such as 10W-40
      | (roh|heiz|motor|motoren|schmier)?öl | huiles? | aceites? | petróleo
    )(?![a-z])""",
    re.VERBOSE,
)
# These use an oil's word for something else. Silicones thin far more slowly than petroleum does.
_NOT_OIL = re.compile(r"silicon|siloxane|pdms|oil[ -](bath|free)|essential oil|crude (glycer|extract|protein|fib)")


def names_an_oil(text: str | None) -> bool:
    """Return whether a name, a title or a header speaks of an oil, such as "Brent crude" or "SAE 10W-40"."""
    if not text:
        return False
    words = text.casefold().replace("_", " ")
    return bool(_OIL_WORDS.search(words)) and not _NOT_OIL.search(words)


def is_known_substance(dataset: Dataset, liquid: Liquid) -> bool:
    """Return whether the series is that of an identified compound, or of a mixture of named components."""
    return bool(liquid.formula or liquid.cas or dataset.components)


def is_oil(dataset: Dataset, liquid: Liquid) -> bool:
    """Return whether the user, the source or a name says that the series is an oil's."""
    if dataset.stated_oil is not None:
        return dataset.stated_oil
    if is_known_substance(dataset, liquid):
        return False
    names = [liquid.name, dataset.liquid, dataset.group]
    if any(_NOT_OIL.search(name.casefold()) for name in names if name):
        return False
    if dataset.has_oil_source or dataset.pour_point is not None:
        return True
    if any(notice.code == WarningCode.FROM_VISCOSITY_INDEX for notice in dataset.notices):
        return True
    return any(map(names_an_oil, names)) or _file_names_an_oil(dataset.name)


@lru_cache(16)
def _file_names_an_oil(path: str) -> bool:
    """Return whether a file's name speaks of an oil. The answer is kept, since every series in the file asks."""
    return names_an_oil(PurePath(path).name)


def could_be_oil(dataset: Dataset, liquid: Liquid) -> bool:
    """Return whether the data are kinematic only, thick enough for an oil, and not those of a known substance."""
    if "kinematic_viscosity" not in dataset.columns or "viscosity" in dataset.columns:
        return False
    if is_known_substance(dataset, liquid):
        return False
    return bool((dataset.columns["kinematic_viscosity"] >= _THINNEST_OIL).any())


def is_oil_blend(dataset: Dataset) -> bool:
    """Return whether the data are kinematic viscosities alone, by mass or volume fraction."""
    return "viscosity" not in dataset.columns and composition_basis(dataset.columns) in (
        "mass_fraction",
        "volume_fraction",
    )


def has_oil_curves(dataset: Dataset) -> bool:
    """Return whether the data are unblended oils alone, each at two temperatures or more."""
    columns = dataset.columns
    if not is_oil_blend(dataset) or "temperature" not in columns:
        return False
    # Water mixes far from ideally, and compounds that all have a molar mass are no oils.
    compounds = [liquid.name for liquid in dataset.components if liquid.molar_mass is not None]
    is_pure = all_fractions(columns, str(composition_basis(columns))) > PURE_FRACTION
    if "water" in compounds or len(compounds) == len(is_pure):
        return False
    if not is_pure.any(axis=0).all():
        return False
    return all(rows.any() and varies("temperature", columns["temperature"][rows]) for rows in is_pure)
