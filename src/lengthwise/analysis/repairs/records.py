"""The record of one set of systems: the whole log, or a group."""

import numpy as np
from scipy import special

from lengthwise.analysis.reach import MOST_UNSEEN
from lengthwise.analysis.repairs.systems import worst_systems
from lengthwise.errors import NoEstimateError
from lengthwise.numerics import quiet
from lengthwise.repairs.mean_function import FEWEST_SYSTEMS, count_limits
from lengthwise.repairs.outlook import Outlook
from lengthwise.repairs.power_law import PowerLaw
from lengthwise.repairs.rates import StepRate
from lengthwise.repairs.trend import start_up_factors, trend_test
from lengthwise.results.base import Estimate
from lengthwise.results.decisions import Forecast
from lengthwise.results.repairs import Heterogeneity, MeanRepairs, PowerLawFit, RepairAnalysis, RepairCurve
from lengthwise.sample import Array
from lengthwise.settings import AnalysisSettings

_MOST_POINTS = 300
"""Of a plotted curve: more cannot be told apart on a page."""
_PATH = 5
"""The steps in which a forecast is given."""


def describe(outlook: Outlook, times: list[float], settings: AnalysisSettings) -> RepairAnalysis:
    log, confidence, omitted = outlook.log, settings.confidence, {}
    try:
        trend = trend_test(log, settings.significance)
    except NoEstimateError as error:
        trend, omitted["trend"] = None, str(error)
    if outlook.why_no_law:
        omitted["power_law"] = outlook.why_no_law
    return RepairAnalysis(
        systems=log.systems,
        repairs=log.repairs,
        exposure=log.exposure,
        oldest=log.end.max(),
        mcf=mean_repairs(outlook, np.array(times), confidence),
        trend=trend,
        power_law=_power_law_fit(outlook, settings),
        leads="power-law" if outlook.rate is outlook.power_law else "model-free",
        band_is_robust=log.systems >= FEWEST_SYSTEMS,
        dispersion=outlook.dispersion,
        mtbf=outlook.time_between_failures(confidence),
        mtbf_overall=_mean_gaps(np.array([log.repairs]), np.array([log.exposure]), outlook, confidence)[0],
        forecast=_forecast(outlook, settings.horizon, confidence) if settings.horizon else None,
        heterogeneity=_heterogeneity(outlook),
        curve=_curve(outlook, confidence),
        omitted=omitted,
    )


def mean_repairs(outlook: Outlook, ages: Array, confidence: float) -> list[MeanRepairs]:
    function, log = outlook.mean_function, outlook.log
    lower, upper = function.band(ages, confidence, outlook.safe_dispersion)
    return [
        MeanRepairs(
            time=age,
            estimate=function.value[step],
            lower=low,
            upper=high,
            se=function.variance[step] ** 0.5 if log.systems > 1 else None,
            poisson_se=function.poisson_variance[step] ** 0.5,
            watched=watched,
        )
        if log.entry.min() < age <= log.end.max()
        else MeanRepairs(time=age, estimate=None, watched=0, note="No system was watched at this age.")
        for age, step, low, high, watched in zip(
            ages, function.steps(ages), lower, upper, function.watched(ages), strict=True
        )
    ]


def _drop(confidence: float) -> float:
    return float(special.chdtri(1, 1 - confidence)) / 2


def shape(law: PowerLaw, confidence: float, widened_by: Outlook | None = None) -> Estimate:
    effect = law.design_effect(widened_by.safe_dispersion, widened_by.frailty_variance) if widened_by else 1
    lower, upper = law.shape_limits(_drop(confidence) * effect)
    if widened_by and law.log.systems > 1:
        lower, upper = start_up_factors(law.detrended()) * [lower, upper]
    # The test of trend holds for any law of the gaps, so only it can rule out a shape of 1.
    if widened_by and not trend_test(law.log, 1 - confidence).is_shown:
        lower, upper = min(lower, 1.0), max(upper, 1.0)
    return Estimate(estimate=law.shape, lower=lower, upper=upper)


@quiet
def _power_law_fit(outlook: Outlook, settings: AnalysisSettings) -> PowerLawFit | None:
    if not (law := outlook.power_law) or not outlook.test_of_fit:
        return None

    lower, upper = law.scale_limits(_drop(settings.confidence))
    return PowerLawFit(
        shape=shape(law, settings.confidence),
        scale=Estimate(estimate=law.scale, lower=lower, upper=upper),
        loglik=law.loglik,
        widened_shape=shape(law, settings.confidence, outlook),
        forecast=law.ahead(settings.horizon).sum() if settings.horizon else None,
        fit=outlook.test_of_fit,
        replicates=settings.replicates,
    )


@quiet
def _mean_gaps(counts: Array, exposures: Array, outlook: Outlook, confidence: float) -> list[Estimate]:
    fewest, most = count_limits(counts, (1 - confidence) / 2, outlook.safe_dispersion)
    return [
        Estimate(estimate=gap, lower=lower, upper=upper)
        for gap, lower, upper in zip(exposures / counts, exposures / most, exposures / fewest, strict=True)
    ]


@quiet
def _forecast(outlook: Outlook, horizon: float, confidence: float) -> Forecast:
    log, rate = outlook.log, outlook.rate
    path = [outlook.forecast(horizon * (step / _PATH), confidence) for step in range(1, _PATH + 1)]
    name = "power-law" if rate is outlook.power_law else "model-free"
    models = {name: rate.ahead(horizon).sum()}
    if outlook.frailty:
        models[f"{name}-unlike-systems"] = outlook.frailty.ahead(horizon).sum()
    unseen = rate.cumulative(log.end + horizon) - rate.cumulative(
        np.minimum(log.end + horizon, log.end.max())
    )
    share = float(np.nan_to_num(unseen.sum() / models[name], nan=1.0))
    return Forecast(
        **path[-1].model_dump(exclude={"time"}),
        horizon=horizon,
        running=log.systems,
        models={key: value for key, value in models.items() if np.isfinite(value)},
        beyond=path[-1].expected * share,
        extrapolated=share > MOST_UNSEEN,
        path=path,
    )


def _heterogeneity(outlook: Outlook) -> Heterogeneity | None:
    if not (frailty := outlook.frailty):
        return None
    law = {}
    if isinstance(frailty.rate, PowerLaw) and outlook.power_law:
        shape, loglik = frailty.rate.shape, outlook.power_law.loglik + frailty.gain
        law = {"shape": shape, "scale": frailty.rate.scale * frailty.level ** (-1 / shape), "loglik": loglik}
    return Heterogeneity(
        variance=frailty.variance,
        likelihood_ratio=2 * frailty.gain,
        p=frailty.p,
        p_irregular=outlook.p_alike,
        differ=outlook.systems_differ,
        worst=worst_systems(outlook),
        **law,
    )


def _curve(outlook: Outlook, confidence: float) -> RepairCurve:
    log, function = outlook.log, outlook.mean_function
    first, last = log.entry.min(), log.end.max()
    ages = np.unique(np.r_[first, function.time[1:], last])
    if len(ages) > _MOST_POINTS:
        ages = np.linspace(first, last, _MOST_POINTS)
    lower, upper = function.band(ages, confidence, outlook.safe_dispersion)
    steps = StepRate.of(log)
    return RepairCurve(
        time=ages.tolist(),
        estimate=function.value[function.steps(ages)].tolist(),
        lower=lower.tolist(),
        upper=upper.tolist(),
        edges=[first, *steps.edges[1:], last],
        mtbf=_mean_gaps(steps.counts, steps.exposures, outlook, confidence),
    )
