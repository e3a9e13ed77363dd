"""The groups of fields that make up a `Model`, one frozen record for each concern.

`Model` inherits from all of them, so each field is one of its keywords and one of its attributes.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from viscofit.constants import Array
from viscofit.data.dataset import Dataset
from viscofit.errors import Notice
from viscofit.models.parts import Alternative, Constant, Derived, Parameter, Sample, Setting, Setup, Space
from viscofit.presentation import Chart, Table

if TYPE_CHECKING:
    from viscofit.models.record import Model

# The heading that a model is listed under. Code asks for `physics` or `origin`, which follow from it.
Family = Literal["temperature", "volume", "pressure", "mixture", "flow", "paper", "own"]
# What the viscosity is modelled against.
Physics = Literal["temperature", "volume", "pressure", "mixture", "flow"]
# Whether a model is in general use, belongs to one of the four papers, or is the user's own.
ModelOrigin = Literal["general", "paper", "own"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Description:
    """What a model is called, and where it comes from."""

    family: Family = "own"
    title: str = ""
    aliases: tuple[str, ...] = ()
    # Where it was first published.
    citation: str = ""
    # What this form of it was taken from or checked against.
    source: str = ""
    # The paper whose published values are shown beside the fitted ones.
    paper: str | None = None
    # Whether the four papers use it although it is in general use. Like their own models, it is then fitted by lmfit.
    used_by_papers: bool = False
    default_liquid: str | None = None

    @property
    def physics(self) -> Physics | None:
        """Return what the viscosity is modelled against, or None for a paper's model or the user's own."""
        if self.family == "paper" or self.family == "own":
            return None
        return self.family

    @property
    def origin(self) -> ModelOrigin:
        """Return whether the model is in general use, belongs to one of the papers, or is the user's own."""
        if self.family == "paper" or self.family == "own":
            return self.family
        return "general"


@dataclass(frozen=True, eq=False, kw_only=True)
class Curve:
    """How a model computes the viscosity.

    The `function`, `inputs` and `terms` follow from a `formula`. A model without one states them, and they are
    checked against each other.
    """

    formula: str | None = None
    # The earlier name of `formula`.
    code: str | None = None
    parameters: tuple[Parameter, ...] = ()
    constants: tuple[Constant, ...] = ()
    inputs: tuple[str, ...] = ()
    # The viscosities it can fit, the preferred one first. A formula with a left side says so itself.
    outputs: tuple[str, ...] = ()
    # Never None once the model is built.
    function: Callable[..., Any] = None  # type: ignore[assignment]
    # ln η as a sum of parameter * term (ln parameter, for a positive scale). With this no start is needed.
    terms: Callable[[Space], dict[str, Any]] | None = None
    # A keyword of 0.1.0, whose work `arrange` now does. Any value but None is refused with that advice.
    second_output: str | None = None
    # The temperature at which the viscosity diverges.
    pole: Callable[[Space], float] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Applicability:
    """Which data a model can be fitted to, and whether it competes with others on them."""

    # Conditions besides the inputs that may vary within one fit. By default, those that a density accounts for.
    covers: tuple[str, ...] = ()
    # Inputs that must be the same in every row of one fit.
    steady: tuple[str, ...] = ()
    # Inputs whose effect the formula prescribes, so that they need not vary in the data.
    prescribed: tuple[str, ...] = ()
    # Whether it should compete on these data, where its physics alone does not say.
    suits: Callable[[Dataset], bool] | None = None
    # The model that this one merely re-parametrises; a comparison needs only one of them.
    same_as: str | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Fitting:
    """What a model adds to the general fitting procedure."""

    settings: tuple[Setting, ...] = ()
    # Changes the rows before anything else sees them. New columns reach the `function` as arguments.
    arrange: Callable[[Dataset], Dataset] | None = None
    # Works out constants and defaults from the data, before the fit.
    prepare: Callable[[Sample], Setup] | None = None
    # Starting points from the space and the observed viscosities, where a general search would do worse.
    guess: Callable[[Space, Array], list[dict[str, float]]] | None = None
    # The derived quantities that can be fitted or held too.
    alternatives: tuple[Alternative, ...] = ()
    # The model's own 95% bands, in place of those from the covariance: how far they reach below and above the curve
    # in ln η, first for the curve itself and then for a new measurement. They must widen beyond the data themselves.
    spreads: Callable[[Space], tuple[Array, Array]] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Reporting:
    """How a model is written, and what it adds to a report."""

    # The equation as text. It follows from the formula, where there is one.
    equation: str = ""
    # The customary form, where the formula is not it. It is typeset, but never evaluated.
    outline: str | None = None
    # For the names whose symbol does not follow from their spelling.
    symbols: Mapping[str, str] = field(default_factory=dict)
    derived: tuple[Derived, ...] = ()
    # The natural abscissa of a plot and its label, if that is not simply an input.
    axis: tuple[str, Callable[[Space], Array]] | None = None
    # Further tables, figures and warnings. Their space also holds `observed` and the names that are `free`.
    details: Callable[[Space], list[Table]] | None = None
    charts: Callable[[Space], list[Chart]] | None = None
    review: Callable[[Space], list[Notice]] | None = None
    # For a model that is no least-squares fit, what the methods paragraph says of it.
    method: "MethodText | None" = None


class MethodText(NamedTuple):
    """The words for a model that is no least-squares fit, in a report's methods paragraph.

    Args:
        described_by: Completes "The data were described by ...". "{symbol}" stands for the viscosity's symbol.
        intervals: A sentence that says what its intervals are.
    """

    described_by: str
    intervals: str


@dataclass(frozen=True, eq=False, kw_only=True)
class Variants:
    """How a model adapts where its formula depends on the data, as a mixing rule's does."""

    # `variant(**shape)` builds the record for some data.
    variant: Callable[..., "Model"] | None = None
    # It may hold the `basis`, the number of `components`, and whatever `orders` chooses.
    shape: Mapping[str, Any] = field(default_factory=dict)
    orders: Callable[[Sample], dict[str, int]] | None = None
    takes_many_components: bool = False
    # Measures of composition that it always takes as they stand.
    own_bases: tuple[str, ...] = ()
    # Measures of composition that it takes as they stand where they cannot be converted.
    fallback_bases: tuple[str, ...] = ()
