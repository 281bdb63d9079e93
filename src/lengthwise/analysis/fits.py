"""The stage `fit`: every estimate that needs no simulation from a model."""

from contextlib import suppress
from typing import Any

import numpy as np

from lengthwise.analysis import describe, drawing
from lengthwise.analysis.answers.base import reach_of
from lengthwise.analysis.cases import compared
from lengthwise.analysis.cautions import rounded
from lengthwise.analysis.choice import model_names
from lengthwise.analysis.sampling.cohort import without_design
from lengthwise.analysis.times import report_times
from lengthwise.analysis.workings import Workings, successes
from lengthwise.errors import NoEstimateError
from lengthwise.estimation import moments
from lengthwise.estimation.fit import Fit
from lengthwise.estimation.nonparametric import smooth
from lengthwise.estimation.nonparametric.curve import Curve
from lengthwise.estimation.rounding import detect, rows_to_fit
from lengthwise.models.weibull import WEIBULL
from lengthwise.results import Analysis, Caution, Counts, Group, Nonparametric, plots
from lengthwise.results.models import Model, Population
from lengthwise.results.stages import FitStage
from lengthwise.sample import Sample
from lengthwise.sampling import design_named
from lengthwise.settings.analysis import AnalysisSettings

LENIENT_BELOW = 50
"""Events. With more, the tests of fit keep their level on rounded and censored data."""


def models(
    sample: Sample, settings: AnalysisSettings, workings: Workings, times: list[float], detail: bool = True
) -> dict[str, Model]:
    """The `models` of results.json, fitted to the times as recorded, without their tests and posteriors."""
    pooled = bool(sample.covariates)
    sample, settings, records = sample.collapsed(), without_design(settings), {}
    reach = reach_of(sample, settings, workings)
    for name, each in workings.fits(sample, model_names(settings), settings).items():
        known = (
            describe.known_fits(sample, name, settings.known, settings.confidence, times, reach)
            if detail
            else None
        )
        records[name] = describe.model(
            each.roughly() if pooled and isinstance(each, Fit) else each, times, reach, detail
        ).model_copy(update={"known": known})
    return records


def restore(sample: Sample, settings: AnalysisSettings, fits: FitStage) -> dict[str, Fit]:
    """The whole sample's fitted models, without fitting them again."""
    settings = without_design(settings)
    return successes(Workings(dict(fits.workings)).fits(sample.collapsed(), model_names(settings), settings))


class _Part:
    """The whole sample or one group, fitted."""

    def __init__(
        self, sample: Sample, settings: AnalysisSettings, workings: Workings, times: list[float], detail: bool
    ) -> None:
        rows, self.sample = sample, sample.collapsed()
        sample = self.sample
        self.curve = workings.curve(sample, without_design(settings))
        self.population_curve: Curve | None = None
        population = None
        if design_named(settings.sampling).bias:
            parents, reach = (
                workings.fits(sample, model_names(settings), settings),
                reach_of(sample, settings, workings),
            )
            population = {name: describe.population(each, times, reach) for name, each in parents.items()}
            population["nonparametric"] = self._population(settings, workings, times)
        self.analysis = Analysis(
            models=models(rows, settings, workings, times, detail),
            nonparametric=self._nonparametric(times, detail),
            population=population,
            cautions=self._cautions(),
        )

    def _population(self, settings: AnalysisSettings, workings: Workings, times: list[float]) -> Population:
        try:
            curve = self.population_curve = workings.curve(self.sample, settings)
        except NoEstimateError as error:
            return Population(status="no-fit", reason=str(error))
        life = describe.curve_life(curve)
        note = life.mean.note or "The mean's interval is too narrow if very short lives were missed."
        return Population(
            status="ok",
            reliability=describe.curve_reliability(curve, times),
            b10=life.b10,
            median=life.median,
            mean=life.mean.model_copy(update={"note": note}),
        )

    def _nonparametric(self, times: list[float], detail: bool) -> Nonparametric:
        fields: dict[str, Any] = {
            "method": self.curve.method,
            "life": describe.curve_life(self.curve),
            "reliability": describe.curve_reliability(self.curve, times),
        }
        if detail:
            with suppress(NoEstimateError):
                fields["summary"] = moments.summary(self.sample)
            with suppress(NoEstimateError):
                fields["bandwidth"] = smooth.bandwidth(self.sample)
                fields["kernel"] = smooth.kernel_reliability(self.sample, times).tolist()
                fields["shrinkage"] = smooth.shrinkage_reliability(self.sample, times).tolist()
        return Nonparametric(**fields)

    def _cautions(self) -> list[Caution]:
        """Those that need the rows themselves; the rest follow from the results."""
        cautions, rounding = [], detect(self.sample)
        if rounding and rows_to_fit(self.sample) is not self.sample:
            cautions.append(rounded(rounding.step))
        if rounding and rounding.heavy and self.sample.events < LENIENT_BELOW:
            censored = self.sample.lower[self.sample.right]
            if ((censored > 0) & (censored < self.sample.lower[self.sample.exact].max())).any():
                message = (
                    "With few events, coarse times and censoring among them, the tests of fit are lenient: "
                    "they reject less often than their level says. Judge the fit by the plot too."
                )
                cautions.append(Caution(kind="lenient-tests", message=message))
        if (first := self.curve.start) > 0:
            message = (
                f"Too few units were watched before age {first:.4g}. Model-free figures are for units that "
                "reach that age; the models' figures assume that the same law held before it."
            )
            cautions.append(Caution(kind="late-entry", message=message))
        return cautions


def _histogram(sample: Sample) -> plots.Histogram | None:
    if not sample.complete:
        return drawing.class_histogram(sample)
    rounding = detect(sample)
    return drawing.time_histogram(sample, rounding.step if rounding else None)


def _plots(whole: _Part, parts: dict[str, _Part], weibull: Fit | None) -> plots.Plots:
    sample, curves = whole.sample, {}
    histograms = {label: found for label, part in parts.items() if (found := _histogram(part.sample))}
    if sample.complete:
        grid = np.linspace(0, 1.1 * whole.curve.end, 120)
        for name, estimator in (
            ("kernel", smooth.kernel_reliability),
            ("shrinkage", smooth.shrinkage_reliability),
        ):
            with suppress(NoEstimateError):
                curves[name] = plots.Band(
                    time=grid.tolist(), estimate=estimator(sample, grid).tolist(), lower=[], upper=[]
                )
    return plots.Plots(
        weibull_band=drawing.band(weibull.roughly()) if weibull else None,
        steps=drawing.steps(whole.curve),
        censored=drawing.censored(sample),
        histogram=_histogram(sample),
        group_histograms=histograms if len(histograms) == len(parts) else {},
        points=drawing.points(whole.curve),
        smooth=curves,
        population_steps=drawing.steps(whole.population_curve) if whole.population_curve else None,
        groups={label: drawing.steps(part.curve) for label, part in parts.items()},
    )


def run(sample: Sample, settings: AnalysisSettings) -> FitStage:
    times, workings, plain = report_times(sample.collapsed(), settings), Workings(), without_design(settings)
    whole = _Part(sample, settings, workings, times, detail=True)
    parts = {
        label: _Part(rows, settings, workings.within("group", label), times, detail=False)
        for label, rows in sample.groups().items()
    }
    weibull = successes(workings.fits(whole.sample, model_names(plain), plain)).get(WEIBULL.name)
    omitted = {}
    if not sample.complete:
        omitted["moments"] = (
            "Moment estimates are left out: they need every life in full, watched from age 0."
        )
    try:
        smooth.bandwidth(whole.sample)
    except NoEstimateError as error:
        omitted["kernel"] = str(error)
    if len(parts) == 1:
        omitted["comparison"] = "There is only one group, so there is nothing to compare."
    return FitStage(
        times=times,
        overall=whole.analysis,
        groups={
            label: Group(**dict(part.analysis), data=Counts.of_sample(part.sample))
            for label, part in parts.items()
        },
        comparison=compared(sample, settings, workings),
        plots=_plots(whole, parts, weibull),
        omitted=omitted,
        workings=workings.stored,
    )
