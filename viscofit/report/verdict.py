"""Describe a fit in sentences: how far to trust it, and how it was made."""

import math

import numpy as np

from viscofit.codes import WarningCode
from viscofit.errors import ViscofitError, counted
from viscofit.prediction.predict import evaluate, predict
from viscofit.presentation import Row
from viscofit.quantities import is_condition, name_in_words, option_for, quantity
from viscofit.report.estimates import display_of, equation_text
from viscofit.report.rounding import percent
from viscofit.results.curve import inputs_of
from viscofit.results.result import Result

_INTERVALS = {"student": "Student's t", "profile": "the profile of the sum of squares", "bootstrap": "a bootstrap"}
_RESIDUALS = {"log": "ln {}", "relative": "the relative deviations of {}", "absolute": "{}"}
_LMFIT = "lmfit"
# The typical width of the prediction interval is a median over no more rows than this, to stay quick.
_MOST_ROWS_SAMPLED = 50
# A half-width in ln η is quoted only between these: below is an exact fit's noise, and above it says nothing.
_NARROWEST_HALF_WIDTH = 1e-6
_WIDEST_HALF_WIDTH = 5
# Relative differences below this are floating-point error.
_ROUNDING_ERROR = 1e-9
# A round value this fraction of a step outside a range, as after a change of units, still counts as inside.
_STEP_TOLERANCE = 1e-6
# A grid over more conditions than this would be too long to read.
_MOST_GRID_CONDITIONS = 2
# One fraction fixes the composition only of a binary mixture.
_MOST_GRID_COMPONENTS = 2
# A logarithmic variable that spans more than this ratio is listed at powers of ten.
_LOG_GRID_RATIO = 100
# With fewer degrees of freedom, the width of an oil's interval at its own points says little about other temperatures.
_FEWEST_DOF_FOR_OWN_WIDTH = 3


def verdict(result: Result) -> list[str]:
    """Return one or two sentences on how closely the curve follows the data, and where a new measurement should lie."""
    statistics = result.statistics
    points = counted(statistics.n, "point")
    if result.context.mixture_points is not None:
        return [_verdict_from_others(result, "mixtures")]
    if result.context.interval_rule == "oil" and statistics.dof < _FEWEST_DOF_FOR_OWN_WIDTH:
        return [_verdict_from_others(result, "oils")]
    if statistics.dof == 0 and result.parameters:
        return [f"The curve passes through the {points}, so its uncertainty is unknown."]
    if statistics.n == 1:
        return ["The curve passes through the one point; its intervals are based on other liquids."]
    lines = [
        f"The mean absolute deviation of the {points} is {percent(statistics.aad_percent)}%; the largest is "
        f"{percent(statistics.max_percent)}%."
    ]
    width = _typical_half_width(result)
    if width is not None:
        caveat = ""
        if result.warns(WarningCode.RESIDUAL_TREND):
            caveat = " if the model's shape is right"
        lines.append(
            f"Within the data, a new measurement should lie within {percent(100 * width)}% of the fit (95%){caveat}."
        )
    return lines


def _verdict_from_others(result: Result, others: str) -> str:
    """Return the verdict on a fit whose own points are too few to say how far to trust it."""
    statistics = result.statistics
    points = counted(statistics.n, "point")
    if statistics.dof == 0 and result.parameters:
        closeness = f"passes through the {points}"
    else:
        closeness = f"deviates from the {points} by {percent(statistics.max_percent)}% at most"
    return f"The curve {closeness}; the intervals of its predictions are based on other {others}."


def _typical_half_width(result: Result) -> float | None:
    """Return the median half-width of the 95% prediction interval as a fraction, or None if it is not worth quoting."""
    if result.data is None or result.record.origin == "paper":
        return None
    step = math.ceil(len(result.data) / _MOST_ROWS_SAMPLED)
    sample = result.data.take(np.arange(0, len(result.data), step))
    curve = evaluate(result, inputs_of(result, sample))
    log_widths = [float(np.median(curve.prediction.mean(axis=0)))]
    # A new measurement will seldom fall on the grid that was fitted.
    for table in result.context.width_tables(result.record.basis):
        widths_in_gaps = table.half_widths[1::2]
        if table.is_for_gaps and widths_in_gaps:
            log_widths.append(float(np.median(widths_in_gaps)))
    log_width = math.hypot(*log_widths)
    if _NARROWEST_HALF_WIDTH < log_width < _WIDEST_HALF_WIDTH:
        return math.expm1(log_width)
    return None


def method_line(result: Result) -> str:
    """Return one line that gives the residuals, the degrees of freedom and any setting that is not the default."""
    settings = result.provenance.settings
    solver = result.provenance.solver or ""
    phrases = [f"{settings['residuals']} residuals", counted(result.statistics.dof, "degree") + " of freedom"]
    if settings.get("loss", "linear") != "linear":
        phrases.append(f"{settings['loss']} loss")
    if settings["intervals"] != "student":
        phrases.append(f"{settings['intervals']} intervals")
    if _LMFIT in solver:
        phrases.append(solver)
    return f"Method: {'; '.join(phrases)}."


def _condition_ranges(result: Result) -> list[str]:
    """Return the range of each condition as text, such as "T 0 to 100 °C"."""
    display = display_of(result)
    ranges = []
    for name, limits in result.range.items():
        if is_condition(name):
            ranges.append(f"{quantity(name).symbol} {display.span(name, *limits)}")
    return ranges


def methods_paragraph(result: Result) -> str:
    """Return a paragraph for a paper's methods section: the data, the model, the intervals and the deviations."""
    model = result.record
    provenance = result.provenance
    statistics = result.statistics
    extent = ", ".join([counted(statistics.n, "point"), *_condition_ranges(result)])
    data = f"The {name_in_words(str(result.quantity))} data ({extent})"
    if model.method:
        described_by = model.method.described_by.format(symbol=quantity(str(result.quantity)).symbol)
        sentences = [
            f"{data} were described by {described_by}, using viscofit {provenance.version}.",
            model.method.intervals,
        ]
    elif model.is_nonparametric:
        sentences = [
            f"{data} were described by {_model_phrase(result)}, using viscofit {provenance.version}.",
            "Intervals are the 95% intervals that the model itself gives.",
        ]
    else:
        sentences = _regression_sentences(result, data)
    if provenance.excluded_lines:
        sentences.append(f"{counted(len(provenance.excluded_lines), 'line')} of the file were left out by choice.")
    mean = percent(statistics.aad_percent)
    largest = percent(statistics.max_percent)
    sentences.append(f"The mean absolute deviation is {mean}%, and the largest {largest}%.")
    if provenance.source:
        sentences.append(f"Source of the data: {provenance.source}.")
    return " ".join(sentences)


def _model_phrase(result: Result) -> str:
    """Return the model's name, citation and equation, as the object of a sentence."""
    model = result.record
    citation = ""
    if model.citation or model.origin == "paper":
        citation = f" ({model.citation or model.source})"
    return f"the {model.title} model{citation}, {equation_text(result)}"


def _regression_sentences(result: Result, data: str) -> list[str]:
    """Return the sentences on how the parameters and their intervals were found. `data` is their subject."""
    settings = result.provenance.settings
    regression = "least squares"
    if settings.get("loss", "linear") != "linear":
        regression = f"robust regression ({settings['loss']} loss)"
    residuals = _RESIDUALS[settings["residuals"]].format(quantity(str(result.quantity)).symbol)
    if settings.get("uncertainty"):
        residuals += ", weighted by the stated uncertainties"
    software = f"viscofit {result.provenance.version}"
    if _LMFIT in (result.provenance.solver or ""):
        software += f" and {_LMFIT}"
    sentences = [f"{data} were fitted with {_model_phrase(result)}, by {regression} in {residuals}, using {software}."]
    if result.covariance:
        method = _INTERVALS[settings["intervals"]]
        degrees = counted(result.statistics.dof, "degree")
        sentences.append(
            f"Uncertainties are standard errors; 95% intervals are from {method}, with {degrees} of freedom."
        )
    return sentences


def round_values(low: float, high: float, most: int) -> list[float]:
    """Return up to `most` values within a range, at a step of 1, 2 or 5 times a power of ten.

    >>> round_values(3, 47, 6)
    [10.0, 20.0, 30.0, 40.0]
    """
    width = high - low
    if width < _ROUNDING_ERROR * max(abs(high), 1):
        return [low]
    power = 10.0 ** math.floor(math.log10(width / most))
    candidates = [multiple * power for multiple in (1, 2, 5, 10, 20)]
    step = next(candidate for candidate in candidates if width / candidate <= most - 1 + _ROUNDING_ERROR)
    first = math.ceil(low / step - _STEP_TOLERANCE)
    last = math.floor(high / step + _STEP_TOLERANCE)
    if last < first:
        return [low]
    return [step * index for index in range(first, last + 1)]


def round_grid_predictions(result: Result, most: int) -> list[Row]:
    """Return predictions in SI units on a grid of round conditions within the data, if the fit can give them.

    A lone condition gets up to `most` values, and each of two about half as many.
    """
    model = result.record
    names = [name for name in model.inputs if is_condition(name)]
    if not names and "temperature" in result.range:
        names = ["temperature"]
    if not names or len(names) > _MOST_GRID_CONDITIONS:
        return []
    if model.shape.get("components", 2) > _MOST_GRID_COMPONENTS:
        return []
    axes = [_grid_axis(result, name, most, is_alone=len(names) == 1) for name in names]
    grid = np.meshgrid(*axes, indexing="ij")
    try:
        rows = predict(result, **dict(zip(names, grid, strict=True)))
    except ViscofitError:
        return []
    return [row for row in rows if row[str(result.quantity)] is not None]


def _grid_axis(result: Result, name: str, most: int, is_alone: bool) -> list[float]:
    """Return SI values of one condition that are round in the unit in which it is shown."""
    low, high = result.range[name]
    if quantity(name).log_axis and low > 0 and high > _LOG_GRID_RATIO * low:
        powers = round_values(math.log10(low), math.log10(high), most)
        return [10.0**power for power in powers]
    if not is_alone:
        most = most // 2 + 1
    unit = display_of(result).unit(name)
    shown_values = np.array(round_values(unit(low), unit(high), most))
    si_values = shown_values * unit.scale + unit.offset
    return list(np.clip(si_values, low, high).tolist())


def next_step(result: Result) -> str:
    """Return the hint that tells a newcomer how to draw, save and use the fit."""
    names = [name for name in result.record.inputs if is_condition(name)]
    if not names:
        names = ["temperature"]
    options = dict.fromkeys(f"{option_for(name)} ..." for name in names)
    command = f"viscofit predict fit.json {' '.join(options)}"
    return f"Next: --report fit.html draws it, and --output fit.json saves it for `{command}`."
