"""Look up critical constants and densities in `chemicals`, for a liquid that is not bundled."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from viscofit.constants import GAS_CONSTANT, Array
from viscofit.data.composition import composition_basis
from viscofit.data.dataset import Dataset
from viscofit.data.density import is_compressed
from viscofit.liquids import CRITICAL_CONSTANTS, Liquid
from viscofit.liquids.substances import look_up
from viscofit.lookup.correlations import saturated_density

CORRESPONDING_STATES_CONSTANTS = (*CRITICAL_CONSTANTS, "critical_pressure", "triple_temperature", "triple_density")
ACTIVATION_CONSTANTS = ("molar_mass", "boiling_temperature", "vaporisation_enthalpy")

# Each constant's symbol, and the unit in which it is shown with that unit's size in SI.
_SHOWN = {
    "molar_mass": ("M", "g/mol", 1e-3),
    "critical_temperature": ("T_c", "K", 1.0),
    "critical_density": ("ρ_c", "kg/m³", 1.0),
    "critical_pressure": ("p_c", "MPa", 1e6),
    "triple_temperature": ("T_triple", "K", 1.0),
    "triple_density": ("ρ_triple", "kg/m³", 1.0),
    "boiling_temperature": ("T_b", "K", 1.0),
    "vaporisation_enthalpy": ("ΔH_ev", "kJ/mol", 1e3),
}
# `chemicals` falls back on these, which only guess a constant from the molecule's structure.
_GROUP_CONTRIBUTIONS = {"JOBACK", "FEDORS", "WILSON_JASPERSON"}
# A stated molar mass further than this from the one looked up shows that the name means something else.
_SAME_MOLAR_MASS = 0.02
# Above this share of T_c, handbook viscosities stray so far that they double the error of ν_R.
_HOTTEST_TRUSTED = 0.8


@dataclass(frozen=True)
class Completed:
    """Data and their liquid with the gaps filled. Each note says what was taken from where, or is empty."""

    dataset: Dataset
    liquid: Liquid
    constants_note: str = ""
    density_note: str = ""


def complete(dataset: Dataset, liquid: Liquid, wanted: Collection[str]) -> Completed:
    """Look up those of the `wanted` constants that `liquid` lacks, and a density if the data have none.

    Stated values stay. Bundled liquids, mixtures and names that cannot be found come back unchanged.
    """
    missing = [name for name in _SHOWN if name in wanted and getattr(liquid, name) is None]
    needs_density = _needs_density(dataset, liquid)
    is_mixture = len(dataset.components) > 1 or bool(composition_basis(dataset.columns))
    if liquid.dataset or is_mixture or not (missing or needs_density):
        return Completed(dataset, liquid)
    substance = _identify(liquid)
    if substance is None:
        return Completed(dataset, liquid)
    label = substance.found_as
    if substance.notices:
        label = f"{label} (one possible meaning of {liquid.name!r})"
    liquid = replace(liquid, formula=liquid.formula or substance.formula, cas=substance.cas)
    handbook = _with_constants(substance)

    density_note = ""
    found = None
    if needs_density:
        found = _density(handbook, dataset.columns["temperature"])
    if found:
        density, source = found
        dataset = dataset.with_columns(density=density)
        density_note = f"the data have no density, so the density of saturated {label} is {source}"
    if "triple_density" in missing and handbook.triple_temperature:
        handbook = replace(handbook, triple_density=_triple_density(handbook))

    constants = {name: getattr(handbook, name) for name in missing if getattr(handbook, name) is not None}
    constants_note = ""
    if constants:
        listed = ", ".join(_shown(name, value) for name, value in constants.items())
        constants_note = f"the chemicals package gives {listed} for {label}"
    return Completed(dataset, replace(liquid, **constants), constants_note, density_note)


def trusted_rows(dataset: Dataset, liquid: Liquid) -> Dataset:
    """Return the rows of a handbook correlation's table that are fit for the free-volume model."""
    if liquid.critical_temperature is None:
        return dataset
    trusted = dataset.columns["temperature"] <= _HOTTEST_TRUSTED * liquid.critical_temperature
    if trusted.all():
        return dataset
    source = f"{dataset.origin.source}; used up to {_HOTTEST_TRUSTED}·T_c"
    return dataset.take(trusted, origin=replace(dataset.origin, source=source))


def _needs_density(dataset: Dataset, liquid: Liquid) -> bool:
    """Return whether no density is known, and that of the saturated liquid would do."""
    if liquid.density is not None or dataset.columns.keys() & {"density", "molar_density"}:
        return False
    return len(dataset) > 0 and "temperature" in dataset.columns and not is_compressed(dataset)


def _identify(liquid: Liquid) -> Liquid | None:
    """Return the substance that the liquid's CAS number or name means, unless its molar mass contradicts that."""
    substance = look_up(liquid.cas or liquid.name)
    if substance is None or liquid.molar_mass is None:
        return substance
    if abs(liquid.molar_mass / substance.need("molar_mass") - 1) > _SAME_MOLAR_MASS:
        return None
    return substance


def _shown(name: str, value: float) -> str:
    symbol, unit, size = _SHOWN[name]
    return f"{symbol} = {value / size:.5g} {unit}"


def _tabulated(constant: str, cas: str | None) -> float | None:
    """Return the constant that `chemicals` calls Tc, Pc, Vc, Tt or Tb in SI units, unless it would be a guess."""
    import chemicals

    for method in getattr(chemicals, f"{constant}_methods")(cas):
        if method not in _GROUP_CONTRIBUTIONS:
            return float(getattr(chemicals, constant)(cas, method=method))
    return None


def _with_constants(substance: Liquid) -> Liquid:
    from chemicals.phase_change import Hvap_data_CRC

    critical_density = None
    critical_volume = _tabulated("Vc", substance.cas)
    if critical_volume:
        critical_density = substance.need("molar_mass") / critical_volume
    enthalpy = None
    if substance.cas in Hvap_data_CRC.index and Hvap_data_CRC.loc[substance.cas].HvapTb > 0:
        enthalpy = float(Hvap_data_CRC.loc[substance.cas].HvapTb)
    return replace(
        substance,
        critical_temperature=_tabulated("Tc", substance.cas),
        critical_pressure=_tabulated("Pc", substance.cas),
        critical_density=critical_density,
        triple_temperature=_tabulated("Tt", substance.cas),
        boiling_temperature=_tabulated("Tb", substance.cas),
        vaporisation_enthalpy=enthalpy,
    )


def _triple_density(substance: Liquid) -> float | None:
    """Return the triple-point density from a correlation only: the free-volume model is too sensitive to it."""
    found = _correlated_density(substance, np.array([substance.need("triple_temperature")]))
    if found is None:
        return None
    density, _ = found
    return float(density[0])


def _density(substance: Liquid, temperature: Array) -> tuple[Array, str] | None:
    """Return the saturated liquid's density in kg/m³, which is NaN from T_c up, and a phrase naming its source."""
    correlated = _correlated_density(substance, temperature)
    if correlated is not None:
        return correlated
    return _rackett_density(substance, temperature)


def _correlated_density(substance: Liquid, temperature: Array) -> tuple[Array, str] | None:
    from chemicals import volume

    cas = str(substance.cas)
    density = np.full(len(temperature), np.nan)
    if cas in volume.rho_data_VDI_PPDS_2.index:
        source = "the VDI Heat Atlas"
        inside = temperature < volume.rho_data_VDI_PPDS_2.loc[cas].Tc
        if inside.any():
            density[inside] = saturated_density(cas, temperature[inside])
    elif cas in volume.rho_data_Perry_8E_105_l.index:
        source = "Perry's Chemical Engineers' Handbook"
        row = volume.rho_data_Perry_8E_105_l.loc[cas]
        inside = temperature < row.C3
        molar_density = row.C1 / row.C2 ** (1 + (1 - temperature[inside] / row.C3) ** row.C4)
        density[inside] = molar_density * substance.need("molar_mass")
    elif cas in volume.rho_data_CRC_inorg_l.index:
        source = "the CRC Handbook"
        row = volume.rho_data_CRC_inorg_l.loc[cas]
        inside = temperature <= row.Tmax
        density[inside] = row.rho - row.k * (temperature[inside] - row.Tm)
    else:
        return None
    if not inside.any():
        return None
    return density, f"taken from {source}, through the chemicals package"


def _rackett_density(substance: Liquid, temperature: Array) -> tuple[Array, str] | None:
    from chemicals import Rackett

    critical_temperature = substance.critical_temperature
    if not (critical_temperature and substance.critical_pressure and substance.critical_density):
        return None
    inside = temperature < critical_temperature
    if not inside.any():
        return None
    molar_mass = substance.need("molar_mass")
    critical_volume = molar_mass / substance.critical_density
    compressibility = substance.critical_pressure * critical_volume / (GAS_CONSTANT * critical_temperature)
    density = np.full(len(temperature), np.nan)
    rackett = np.vectorize(Rackett)
    volume = rackett(temperature[inside], critical_temperature, substance.critical_pressure, compressibility)
    density[inside] = molar_mass / volume
    return density, "only an estimate, by Rackett's equation from the critical constants in the chemicals package"
