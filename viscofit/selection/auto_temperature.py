"""Choose `auto`'s model for viscosity against temperature.

The universal curve is the default. The rules here find the data that it does not suit, and pick a formula for them.
docs/prediction.md lists the rules in the same order.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from viscofit.arrays import scaled_to_unit_range
from viscofit.codes import WarningCode
from viscofit.data.dataset import Dataset
from viscofit.data.oils import could_be_oil, is_oil
from viscofit.data.series import cluster_rows
from viscofit.engine.fit import Fit, SolvedFit, solve_model
from viscofit.engine.options import FitOptions
from viscofit.engine.problem.model_inputs import liquid_of, usable_rows
from viscofit.engine.problem.oil_context import MOST_OIL_TEMPERATURES
from viscofit.errors import FitError, UnsuitableError
from viscofit.liquids import Liquid
from viscofit.models.alternatives import settable_names
from viscofit.models.registry import find_model
from viscofit.models.temperature.universal import UNUSUAL_BEND, UNUSUAL_SCATTER
from viscofit.models.temperature.universal_field import (
    CRYOGEN_TEMPERATURE,
    GLASSY_VISCOSITY,
    HIGH_PRESSURE,
    MELT_TEMPERATURE,
    is_near_critical,
    looks_like_metal,
)
from viscofit.prediction.extrapolation import VISCOUS
from viscofit.quantities import nominal_to_dynamic
from viscofit.results.result import Result
from viscofit.selection.candidates import Choice, fit_each, lowest_aicc, own_options, require_known_options

_MODELS = ("universal", "arrhenius", "power-law", "vft", "myega", "walther", "ppds9")

# The thresholds below are judgements. Each comment says what it guards against.
# In Pa·s. Molten metals and salts are hot but thinner than this, and must not get a glass model.
_GLASSY_MELT_VISCOSITY = 0.1
# In rms of ln η. Walther's equation is the standard for oils, so it is questioned only if it fits worse than this,
# and only with enough temperatures that a third parameter cannot win by chance.
_POOR_WALTHER_RMS = 0.03
_FEWEST_TEMPERATURES_TO_REJECT_WALTHER = 6
# More parameters always fit somewhat better, so a more flexible formula must divide the rms residual by this.
_CLEAR_RMS_RATIO = 3
# A formula often fits closer than the universal curve and still predicts worse. It must divide the scatter by this,
_CLEAR_SCATTER_RATIO = 5
# and have enough degrees of freedom that its small scatter is no accident.
_FEWEST_DOF_FOR_SCATTER = 2
# The glass models have three parameters.
_FEWEST_TEMPERATURES_FOR_GLASS = 3
# A three-parameter curve passes through any three points, so a fourth is needed to test it.
_FEWEST_TEMPERATURES_FOR_CURVE = 4
# The five-parameter PPDS9 can run wild outside the data. It is tried only where three parameters leave an rms of ln η
# above this, and there are many more temperatures than parameters.
_PPDS9_RMS = 0.02
_PPDS9_FEWEST_TEMPERATURES = 12
# Near the critical point the curve is known to bend in a way that three parameters cannot follow, so less is asked.
_NEAR_CRITICAL_PPDS9_RMS = 0.005
_NEAR_CRITICAL_PPDS9_FEWEST_TEMPERATURES = 8
# PPDS9 is slow to fit, and no smooth curve can remove scatter. So it is tried only if a polynomial of this degree
# divides the residuals by this ratio. On the bundled tables, thinned and with noise, it divides them by over 2
# wherever PPDS9 reaches `_CLEAR_RMS_RATIO`.
_SMOOTH_DEGREE = 5
_SMOOTH_RMS_RATIO = 1.8
# Akaike's rule: a further parameter must lower the sum of squares by twice the residual variance.
_AKAIKE_PENALTY = 2
# Glass models that fit alike, as all do through three points, go by their order and not by rounding error.
_TIE_BREAK = 1e-6
# In rms of ln η. Readers know VFT, so the power law replaces it only where VFT misses by more than this,
_POOR_VFT_RMS = 0.01
# and by this many times as much as the power law.
_CLEAR_RATIO_TO_VFT = 1.5
# In ln η. An Arrhenius plot that sags less than this below its chord is straight to any viscometer.
_SMALLEST_SAG = 0.001
# Only small counts of temperatures matter here, so a long table is thinned to this many rows before counting.
_MOST_ROWS_COUNTED = 5000


def choose_for_temperature(
    dataset: Dataset, liquid: Liquid | None, options: FitOptions, needs_parameters: bool
) -> Choice:
    """Choose and fit a model for one series against temperature.

    Args:
        dataset: The series, in SI units.
        liquid: The liquid that the user named, if any.
        options: How to fit each candidate.
        needs_parameters: Whether the user asked for something that only a formula has, such as a robust loss.
    """
    require_known_options([find_model(name) for name in _MODELS], options)
    series = _TemperatureSeries(dataset, liquid, options)
    choice = series.choose(needs_parameters)
    return choice._replace(tried=series.tried)


class _TemperatureSeries:
    """One series against temperature, and the rules that choose its model."""

    def __init__(self, dataset: Dataset, liquid: Liquid | None, options: FitOptions) -> None:
        self.dataset = dataset
        self.stated_liquid = liquid
        self.options = options
        self.liquid = liquid_of(dataset, stated=liquid)
        self.tried: list[str] = []

        rows, _, output = usable_rows(dataset, find_model("universal"), self.liquid)
        self.columns = rows.columns
        self.temperature = rows.columns["temperature"]
        # In Pa·s. For kinematic data this is right only in its order of magnitude.
        self.viscosity = rows.columns[output] * nominal_to_dynamic(output)
        stride = len(rows) // _MOST_ROWS_COUNTED + 1
        self.temperature_count = len(cluster_rows("temperature", self.temperature[::stride]))

    def choose(self, needs_parameters: bool) -> Choice:
        """Return the choice of the first rule that applies."""
        if self.options.parameters:
            return self._choose_by_constraints()
        if self.temperature_count == 1:
            reason = "no formula can be fitted to one temperature, so the slope is that of similar liquids"
            return Choice(self._fit("universal"), reason)

        if self._is_short_dynamic_oil() and not needs_parameters:
            universal = self._fit("universal")
            reason = "these are a few dynamic viscosities of an oil, for which its intervals are calibrated"
            return _with_closed_form(universal, self._formula_beside(universal), reason)

        choice = self._choose_outside_calibration()
        if choice is not None:
            return choice
        if needs_parameters:
            return self._choose_formula("the options ask for a formula")

        universal = self._fit("universal")
        formula = self._formula_beside(universal)
        choice = self._choose_if_unusual(universal, formula.result)
        if choice is not None:
            return choice
        return _with_closed_form(universal, formula, "it predicts ordinary liquids best beyond their data")

    def _fit_each(self, names: Sequence[str]) -> list[Fit]:
        self.tried.extend(names)
        models = [find_model(name) for name in names]
        return fit_each(self.dataset, models, self.stated_liquid, self.options).fits

    def _solve(self, name: str) -> SolvedFit:
        self.tried.append(name)
        model = find_model(name)
        return solve_model(self.dataset, model, self.liquid, own_options(model, self.options))

    def _fit(self, name: str) -> Result:
        return self._fit_each([name])[0].result

    def _formula_beside(self, universal: Result) -> Choice:
        """Return the best formula for the rows that the universal curve kept."""
        assert universal.data is not None
        kept_rows = replace(universal.data, notices=())
        if len(kept_rows) == len(self.temperature):
            # These are the rows that were examined already.
            series = copy(self)
            series.dataset = kept_rows
            series.tried = []
        else:
            series = _TemperatureSeries(kept_rows, self.stated_liquid, self.options)
        return series._choose_formula("")

    def _choose_by_constraints(self) -> Choice:
        """Choose among the models that have every parameter that the user constrained."""
        constrained = set(self.options.parameters)
        listing = ", ".join(self.options.parameters)
        names = [name for name in _MODELS if constrained.issubset(settable_names(find_model(name)))]
        if not names:
            raise UnsuitableError(f"no one model has all of {listing}; name it with --model")
        best = lowest_aicc(self._fit_each(names))
        return Choice(best, f"the best of the models that have {listing}")

    def _choose_outside_calibration(self) -> Choice | None:
        """Choose a formula if the data lie outside the universal curve's field; otherwise return None."""
        is_melt = self.temperature.min() > MELT_TEMPERATURE
        is_cryogen = self.temperature.max() < CRYOGEN_TEMPERATURE
        highest_viscosity = self.viscosity.max()
        is_glassy_melt = is_melt and highest_viscosity > _GLASSY_MELT_VISCOSITY
        if highest_viscosity > GLASSY_VISCOSITY or is_glassy_melt:
            return self._choose_glass_model("a melt or a glass former", ("myega", "vft"))

        choice = self._choose_for_oil()
        if choice is not None:
            return choice
        if looks_like_metal(self.temperature, self.viscosity):
            return Choice(self._fit("arrhenius"), "the viscosity is low and falls slowly, as a liquid metal's does")
        if is_near_critical(self.temperature, self.viscosity, self.liquid.critical_temperature):
            reason = "the data come near the critical point"
            # A gas is as thin as a liquid near its critical point, but thickens on heating.
            if self.viscosity[self.temperature.argmax()] > self.viscosity[self.temperature.argmin()]:
                reason = "the data look like a gas's, which the universal curve does not describe"
            return self._choose_formula(reason, near_critical=True)
        if is_melt or is_cryogen:
            return self._choose_formula("the universal curve was not calibrated at these temperatures")
        if "pressure" in self.columns and self.columns["pressure"].max() > HIGH_PRESSURE:
            return self._choose_formula("the universal curve was not calibrated at such pressures")
        return None

    def _curves_upward(self) -> bool:
        """Return whether ln η against 1/T steepens on cooling, which is the bend that the glass models describe."""
        # From -1 to 1, so that the coefficient of the square is how far the middle sags below the chord.
        position = scaled_to_unit_range(1 / self.temperature)
        log_viscosity = np.log(self.viscosity)
        powers = np.vander(position, 3)
        parabola = np.linalg.lstsq(powers, log_viscosity)[0]
        if parabola[0] <= _SMALLEST_SAG:
            return False
        dof = len(position) - len(parabola)
        # Three points show no scatter, and a glass former is expected to bend.
        if dof < 1 or self.viscosity.max() > GLASSY_VISCOSITY:
            return True
        line = np.linalg.lstsq(powers[:, 1:], log_viscosity)[0]
        from_line = log_viscosity - powers[:, 1:] @ line
        from_parabola = log_viscosity - powers @ parabola
        line_misfit = from_line @ from_line
        parabola_misfit = from_parabola @ from_parabola
        # Scatter alone bends half of all straight plots upward, so the bend must stand out from it.
        return bool(line_misfit - parabola_misfit >= _AKAIKE_PENALTY * parabola_misfit / dof)

    def _is_short_dynamic_oil(self) -> bool:
        """Return whether these are an oil's dynamic viscosities, too few to choose a formula by."""
        if "viscosity" not in self.dataset.columns or self.temperature_count > MOST_OIL_TEMPERATURES:
            return False
        return is_oil(self.dataset, self.liquid) and bool(self.viscosity.max() <= GLASSY_VISCOSITY)

    def _is_kinematic_oil(self) -> bool:
        """Return whether the data are kinematic only, and are an oil's or could well be."""
        if self.dataset.stated_oil is False or "viscosity" in self.dataset.columns:
            return False
        return is_oil(self.dataset, self.liquid) or could_be_oil(self.dataset, self.liquid)

    def _choose_for_oil(self) -> Choice | None:
        """Choose Walther's equation for an oil, unless another formula fits far better; otherwise return None."""
        if not self._is_kinematic_oil():
            return None
        try:
            walther = self._fit("walther")
        except (UnsuitableError, FitError):
            return None

        walther_rms = walther.statistics.rms_log
        if walther_rms > _POOR_WALTHER_RMS and self.temperature_count >= _FEWEST_TEMPERATURES_TO_REJECT_WALTHER:
            formula = self._choose_formula("").result
            if formula.statistics.rms_log < walther_rms / _CLEAR_RMS_RATIO:
                return None
        return Choice(walther, "these are kinematic data of an oil, for which ASTM D341 is the standard")

    def _choose_if_unusual(self, universal: Result, formula: Result) -> Choice | None:
        """Choose a formula if the two fits show data unlike the calibration liquids; otherwise return None."""
        reason = "the data are unlike most liquids' curves"
        scatter = _scatter_of(universal)
        is_scattered = scatter > UNUSUAL_SCATTER
        if is_scattered and self.viscosity.min() > VISCOUS:
            try:
                return self._choose_glass_model(f"{reason}, and viscous", ("myega",))
            except UnsuitableError:
                # MYEGA cannot follow a viscosity that rises with temperature.
                return self._choose_formula(reason)

        is_too_curved = universal.context["bend"] > UNUSUAL_BEND
        rises = universal.warns(WarningCode.RISES_WITH_TEMPERATURE)
        formula_dof = formula.statistics.dof
        formula_is_far_closer = (
            formula_dof >= _FEWEST_DOF_FOR_SCATTER and _scatter_of(formula) < scatter / _CLEAR_SCATTER_RATIO
        )
        # With no degree of freedom the formula has no scatter to compare, so the curve's own scatter decides.
        misses_few_points = is_scattered and formula_dof == 0
        if is_too_curved or rises or formula_is_far_closer or misses_few_points:
            return self._choose_formula(reason)
        return None

    def _choose_glass_model(self, reason: str, names: Sequence[str]) -> Choice:
        """Choose the closest of the named models, or Arrhenius if nothing bends. A tie goes to the earlier one."""
        if self.temperature_count < _FEWEST_TEMPERATURES_FOR_GLASS:
            return self._choose_formula(reason)
        if not self._curves_upward():
            return Choice(self._fit("arrhenius"), f"{reason}, but they show no upward curvature")

        def ranked_misfit(fit: Fit) -> float:
            position = names.index(fit.result.model)
            return fit.linearised.misfit * (1 + _TIE_BREAK * position)

        best = min(self._fit_each(names), key=ranked_misfit)
        return Choice(best.result, f"{reason}, which the glass models describe best")

    def _choose_formula(self, reason: str, near_critical: bool = False) -> Choice:
        """Choose among Arrhenius, the power law, VFT and PPDS9, and add the grounds to `reason`.

        Closeness of fit rewards flexible models that run wild outside the data, so each further parameter must
        bring a clear gain.
        """
        if self.temperature_count < _FEWEST_TEMPERATURES_FOR_CURVE:
            return Choice(self._fit("arrhenius"), f"{reason}, and fewer than four temperatures cannot test a curve")

        straight, *curves = self._solve_formulas()
        choice = self._choose_among(straight, curves, reason, near_critical)
        if straight.model.name == "arrhenius":
            return choice._replace(arrhenius=straight)
        return choice

    def _solve_formulas(self) -> list[SolvedFit]:
        """Solve Arrhenius, VFT and, unless VFT is too good to be replaced, the power law. Failures are left out."""
        solved = []
        reasons = []
        for name in ("arrhenius", "vft", "power-law"):
            try:
                fit = self._solve(name)
            except (UnsuitableError, FitError) as error:
                reasons.append(str(error))
                continue
            solved.append(fit)
            if name == "vft" and _is_good_vft(fit):
                break
        if not solved:
            raise UnsuitableError(reasons[0])
        return solved

    def _choose_among(
        self, straight: SolvedFit, curves: Sequence[SolvedFit], reason: str, near_critical: bool
    ) -> Choice:
        """Choose the straight line, one of the three-parameter curves, or PPDS9."""
        best = _preferred_curve(curves) or straight
        rms = best.statistics.rms_log
        if self._is_worth_trying_ppds9(rms, near_critical) and not _leaves_only_scatter(best):
            ppds9 = self._solve_ppds9()
            if ppds9.statistics.rms_log < rms / _CLEAR_RMS_RATIO:
                grounds = f"three parameters leave an rms deviation of {100 * rms:.1f}%"
                return Choice(ppds9.to_result(), f"{reason}, and {grounds}")

        if not _gains_on(best, straight):
            return Choice(straight.to_result(), f"{reason}, and they show no curvature beyond their scatter")
        # Towards the critical point a downward bend is real.
        if not near_critical and not self._curves_upward():
            return Choice(straight.to_result(), f"{reason}, and they show no upward curvature")
        if best.model.name == "vft":
            return Choice(best.to_result(), f"{reason}; it is the usual equation for a curved Arrhenius plot")
        return Choice(best.to_result(), f"{reason}; VFT does not describe them as well")

    def _solve_ppds9(self) -> SolvedFit:
        try:
            return self._solve("ppds9")
        except FitError as error:
            raise UnsuitableError(str(error)) from None

    def _is_worth_trying_ppds9(self, rms: float, near_critical: bool) -> bool:
        if near_critical:
            return rms > _NEAR_CRITICAL_PPDS9_RMS and self.temperature_count >= _NEAR_CRITICAL_PPDS9_FEWEST_TEMPERATURES
        return rms > _PPDS9_RMS and self.temperature_count >= _PPDS9_FEWEST_TEMPERATURES


def _with_closed_form(universal: Result, formula: Choice, reason: str) -> Choice:
    """Return the choice of the universal curve, with the formula for the same rows beside it."""
    return Choice(replace(universal, closed_form=formula.result), reason, arrhenius=formula.arrhenius)


def _is_good_vft(vft: SolvedFit) -> bool:
    """Return whether a VFT fit is close and physical, so that `_preferred_curve` would take it over any other."""
    return vft.solution.values["T0"] >= 0 and vft.statistics.rms_log <= _POOR_VFT_RMS


def _preferred_curve(curves: Sequence[SolvedFit]) -> SolvedFit | None:
    """Return the VFT fit unless it is poor and another is clearly closer, or None if there are no fits."""
    closest = min(curves, key=lambda fit: fit.linearised.misfit, default=None)
    vft = next((fit for fit in curves if fit.model.name == "vft"), None)
    if closest is None or vft is None:
        return closest
    # A Vogel temperature below absolute zero makes VFT a mere curve, with no claim to be preferred.
    if vft.solution.values["T0"] < 0:
        return closest
    vft_rms = vft.statistics.rms_log
    if vft_rms > _POOR_VFT_RMS and closest.statistics.rms_log < vft_rms / _CLEAR_RATIO_TO_VFT:
        return closest
    return vft


def _leaves_only_scatter(fit: SolvedFit) -> bool:
    """Return whether so little of the residuals is smooth that a more flexible formula cannot be clearly closer."""
    problem = fit.prepared.problem
    residuals = fit.linearised.log_fitted - problem.log_observed
    powers = np.vander(scaled_to_unit_range(problem.inputs["temperature"]), _SMOOTH_DEGREE + 1)
    scatter = residuals - powers @ np.linalg.lstsq(powers, residuals)[0]
    return bool(np.linalg.norm(residuals) < _SMOOTH_RMS_RATIO * np.linalg.norm(scatter))


def _gains_on(curve: SolvedFit, straight: SolvedFit) -> bool:
    """Return whether a curve's further parameter lowers the misfit by as much as Akaike's rule asks."""
    gain = straight.linearised.misfit - curve.linearised.misfit
    if curve.linearised.dof == 0:
        return True
    residual_variance = curve.linearised.misfit / curve.linearised.dof
    return gain >= _AKAIKE_PENALTY * residual_variance


def _scatter_of(result: Result) -> float:
    """Return a fit's scatter in ln η, or zero if it has too few points to show any."""
    if result.statistics.scatter is None:
        return 0.0
    return result.statistics.scatter
