"""The typed parts of a result. Each is a dict whose keys are attributes too, so it indexes and saves as one."""

import math
import types
import typing
from typing import Any, NamedTuple, Self

from viscofit.presentation import Rows


def conforms(value: Any, kind: Any) -> bool:
    """Return whether a value from JSON has a type such as `list[float] | None`. A float must be finite."""
    origin = typing.get_origin(kind) or kind
    arguments = typing.get_args(kind)
    if origin is types.UnionType:
        return any(conforms(value, one) for one in arguments)
    if origin is float:
        return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)
    if origin is list:
        return isinstance(value, list) and all(conforms(item, arguments[0]) for item in value)
    return isinstance(value, origin)


class Record(dict[str, Any]):
    """A dict whose declared keys are attributes too.

    A key that may be None may also be absent, as it is from the results of an earlier release.
    """

    def __init_subclass__(cls) -> None:
        for name in cls.__annotations__:
            setattr(cls, name, property(lambda record, name=name: record.get(name)))  # type: ignore[misc]

    @classmethod
    def checked(cls, saved: Any) -> Self:
        """Return the record in a file. Raises ValueError naming a key that is missing or of the wrong type."""
        record = cls(saved)
        for name, kind in cls.__annotations__.items():
            if conforms(record.get(name), kind):
                continue
            label = f"{cls.__name__.lower()}.{name}"
            if name in record:
                raise ValueError(f"{label} is wrong")
            raise ValueError(f"{label} is missing")
        return record


class Statistics(Record):
    """How well the curve fits. A deviation is model/data − 1."""

    n: int
    dof: int
    rms_log: float
    aad_percent: float
    max_percent: float
    aicc: float | None
    sum_of_squares: float
    reduced_chi_square: float | None
    # Of one new measurement: relative, or else in the viscosity's own unit.
    scatter: float | None
    scatter_is_relative: bool
    published_aad_percent: float | None
    # Where readings are repeated: the number of set points, and the relative scatter within and between them.
    set_points: int | None
    repeatability: float | None
    lack_of_fit: float | None


class Covariance(Record):
    """The covariance of the free parameters.

    `matrix` and `correlation` are in SI units. `factor` is a square root of it in the `logarithmic` coordinates.
    """

    names: list[str]
    matrix: list[list[float | None]]
    correlation: list[list[float | None]]
    logarithmic: list[bool]
    factor: list[list[float]]
    t_factor: float


class Provenance(Record):
    """Where the data came from, and how they were fitted."""

    version: str
    dataset: str
    kind: str
    source: str | None
    components: list[str]
    data_hash: str
    solver: str | None
    excluded_lines: list[int] | None
    # By quantity, the unit that the data were given in.
    units: dict[str, str] | None
    settings: dict[str, Any]


class WidthTable(NamedTuple):
    """Further half-widths of the 95% bands in ln η, at some values (SI) of one variable."""

    variable: str | None
    nodes: list[float]
    half_widths: list[float]
    # Whether it is for the gaps in the data. Its nodes are then a data point and the middle of a gap, by turns.
    is_for_gaps: bool


class Context(Record):
    """What a prediction needs besides the parameters, in SI units.

    The keys that the engine reads are declared here. The others are the model's own settings and constants.
    A table is two lists of one length: the nodes, and the values there.
    """

    # Of a mixture: which variant of the model was fitted, and the molar mass of each component in kg/mol.
    shape: dict[str, Any] | None
    molar_masses: list[float] | None
    # Inputs that never varied in the data, but whose effect the formula gives.
    assumed_variables: list[str] | None
    # Tables against temperature: the density of the data, and their pressure if they follow the saturation line.
    density_curve: list[list[float]] | None
    vapour_pressure: list[list[float]] | None
    # Tables of further half-widths in ln η: for the uncertainty of a source, for gaps between the temperatures of
    # the data, and for gaps between their compositions.
    source_doubt: list[list[float]] | None
    gap_doubt: list[list[float]] | None
    composition_doubt: list[list[float]] | None
    # The module of `viscofit.prediction.rules` that gives the intervals, where the general widening does not.
    interval_rule: str | None
    # A table of some of the fitted points: temperature, and the logarithm of the fitted viscosity.
    log_points: list[list[float]] | None
    # The measurements of a mixture whose intervals come from those of other mixtures.
    mixture_points: dict[str, Any] | None

    def assumes(self, variable: str) -> bool:
        """Return whether the formula gives the effect of this variable, although it never varied in the data."""
        return variable in (self.assumed_variables or ())

    def width_tables(self, basis: str | None) -> list[WidthTable]:
        """Return the tables of further half-widths that it holds. `basis` is the model's measure of composition."""
        candidates = [
            (self.composition_doubt, basis, True),
            (self.gap_doubt, "temperature", True),
            (self.source_doubt, "temperature", False),
        ]
        tables = []
        for table, variable, is_for_gaps in candidates:
            if table is not None:
                nodes, half_widths = table
                tables.append(WidthTable(variable, nodes, half_widths, is_for_gaps))
        return tables


# The keys of a context that hold a table.
CONTEXT_TABLES = ("density_curve", "vapour_pressure", "source_doubt", "gap_doubt", "composition_doubt", "log_points")


class Predictions(Rows):
    """Rows as `viscofit predict` gives them. Each key is an array too, such as `.viscosity` in Pa·s."""
