"""The fit stage: every estimate that needs no simulation from a model."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from lengthwise.analysis import describe, drawing
from lengthwise.analysis.comparison import compare
from lengthwise.checks.stationarity import Cohort
from lengthwise.errors import NoEstimateError
from lengthwise.estimation import moments
from lengthwise.estimation.fit import Fit, fit
from lengthwise.estimation.mle.search import Solution
from lengthwise.estimation.nonparametric import smooth
from lengthwise.estimation.nonparametric.curve import Curve, nonparametric
from lengthwise.estimation.rounding import detect
from lengthwise.models import FAMILIES, PARENTS
from lengthwise.models.weibull import WEIBULL
from lengthwise.results import Analysis, Caution, Counts, Group, Nonparametric, plots
from lengthwise.results.models import Model, Population
from lengthwise.results.stages import FitStage, Maxima, Maximum
from lengthwise.sample import Array, Mask, Sample
from lengthwise.sampling import COHORT, design_named
from lengthwise.settings.analysis import AnalysisSettings

LENIENT_BELOW = 50
"""Events. With more, the tests of fit keep their level on rounded and censored data."""


def _rounded(times: Array, fewest_digits: int, down: bool = False) -> list[float]:
    """With as few significant digits as keep four of the times apart."""
    for digits in range(fewest_digits, 8):
        step = 10 ** (np.floor(np.log10(times)) - digits + 1)
        kept = np.floor(times / step * (1 + 1e-12)) * step if down else times
        rounded = sorted({float(f"{t:.{digits}g}") for t in kept})
        if len(rounded) >= min(4, len(set(times))):
            break
    return rounded


def report_times(sample: Sample, settings: AnalysisSettings) -> list[float]:
    """The times asked for, or a few round ones that span the events and the lives still running."""
    if settings.times:
        return list(settings.times)
    ages = np.where(sample.right, sample.lower, sample.upper)

    def spanning(rows: Mask, shares: Sequence[float] = (0.1, 0.3, 0.5, 0.7, 0.9)) -> Array:
        return np.quantile(ages[rows], shares, weights=sample.count[rows], method="inverted_cdf")

    if not (ages > 0).any():
        return []
    # Ages still running are rounded down, so that none lies beyond the last observation.
    if sample.events < 3:
        return _rounded(spanning(ages > 0), 2, down=True)
    times = _rounded(spanning(~sample.right), 1)
    if sample.events < sample.n / 2:  # add the greatest age that a good few units reached
        late = _rounded(spanning(ages > 0, [1 - (min(10, sample.n / 2) - 0.5) / sample.n]), 2, down=True)
        times += late * (late[0] > 1.1 * times[-1])
    return times


def fit_all(
    sample: Sample, names: Iterable[str], settings: AnalysisSettings, sampling: str = "unknown"
) -> dict[str, Fit | str]:
    """Each model's fit, or the reason why it has none."""
    found: dict[str, Fit | str] = {}
    for name in names:
        try:
            found[name] = fit(sample, name, confidence=settings.confidence, sampling=sampling)
        except NoEstimateError as error:
            found[name] = str(error)
    return found


def _chosen(settings: AnalysisSettings) -> list[str]:
    return [name for name in FAMILIES if name in settings.models]


def candidates(sample: Sample, settings: AnalysisSettings) -> dict[str, Fit | str]:
    """The fits from which the headline is chosen, or why there is none: the population's, if biased."""
    names = PARENTS if design_named(settings.sampling).bias else _chosen(settings)
    return fit_all(sample, names, settings, settings.sampling)


def _models(
    sample: Sample,
    found: dict[str, Fit | str],
    settings: AnalysisSettings,
    times: list[float],
    curve: Curve,
    detail: bool,
) -> dict[str, Model]:
    records = {}
    for name, each in found.items():
        record = (
            Model(status="no-fit", reason=each)
            if isinstance(each, str)
            else describe.model(each, times, curve, detail)
        )
        known = (
            describe.known_fits(sample, name, settings.known, settings.confidence, times, curve)
            if detail
            else None
        )
        records[name] = record.model_copy(update={"known": known})
    return records


def models(sample: Sample, settings: AnalysisSettings) -> dict[str, Model]:
    """The `models` of results.json, without their tests and Bayesian estimates."""
    sample = sample.collapsed()
    found = fit_all(sample, _chosen(settings), settings)
    return _models(
        sample, found, settings, report_times(sample, settings), nonparametric(sample), detail=True
    )


def _maxima(found: dict[str, Fit | str]) -> dict[str, Maximum]:
    solutions = {name: each.solution for name, each in found.items() if isinstance(each, Fit)}
    return {
        name: Maximum(
            theta=s.theta.tolist(),
            loglik=s.loglik,
            status=s.status,
            reason=s.reason,
            ridge=None if s.ridge is None else s.ridge.tolist(),
        )
        for name, s in solutions.items()
    }


def fits_from_maxima(
    sample: Sample, settings: AnalysisSettings, maxima: dict[str, Maximum], sampling: str = "unknown"
) -> dict[str, Fit]:
    """Fits from their stored maxima."""
    fits, design = {}, design_named(sampling)
    for name, m in maxima.items():
        rows, family = design.likelihood(sample.collapsed(), FAMILIES[name])
        solution = Solution(
            np.array(m.theta), m.loglik, m.status, m.reason, None if m.ridge is None else np.array(m.ridge)
        )
        fits[name] = Fit(family, rows, solution, settings.confidence, design=design)
    return fits


def restore(sample: Sample, settings: AnalysisSettings, fits: FitStage) -> dict[str, Fit]:
    """The whole sample's fitted models, without fitting them again."""
    return fits_from_maxima(sample, settings, fits.maxima.models)


class _Part:
    """The whole sample or one group, fitted."""

    def __init__(self, sample: Sample, settings: AnalysisSettings, times: list[float], detail: bool) -> None:
        self.sample = sample = sample.collapsed()
        self.fits = fit_all(sample, _chosen(settings), settings)
        self.curve = nonparametric(sample, confidence=settings.confidence, seed=settings.seed)
        self.parents: dict[str, Fit | str] = {}
        self.population_curve: Curve | None = None
        population = None
        if design_named(settings.sampling).bias:
            self.parents = fit_all(sample, PARENTS, settings, settings.sampling)
            free = self._population_curve(settings, times)
            population = {
                name: Population(status="no-fit", reason=each)
                if isinstance(each, str)
                else describe.population(each, times, self.population_curve)
                for name, each in self.parents.items()
            }
            population["nonparametric"] = free
        self.maxima = Maxima(models=_maxima(self.fits), population=_maxima(self.parents))
        self.analysis = Analysis(
            models=_models(sample, self.fits, settings, times, self.curve, detail),
            nonparametric=self._nonparametric(times, detail),
            population=population,
            cautions=self._cautions(),
        )

    def _population_curve(self, settings: AnalysisSettings, times: list[float]) -> Population:
        try:
            curve = nonparametric(
                self.sample, confidence=settings.confidence, sampling=settings.sampling, seed=settings.seed
            )
        except NoEstimateError as error:
            return Population(status="no-fit", reason=str(error))
        self.population_curve = curve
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
        if rounding and rounding.heavy and rounding.marks is None:
            spread = np.sqrt(
                np.cov(
                    self.sample.lower[self.sample.exact],
                    aweights=self.sample.count[self.sample.exact],
                    ddof=0,
                )
            )
            lowest = self.sample.count[self.sample.exact & (self.sample.lower < 2.5 * rounding.step)].sum()
            if rounding.step > 0.1 * spread or lowest > 0.05 * self.sample.events:
                message = (
                    f"The times look rounded to steps of {rounding.step:.4g}. The models' intervals and "
                    "tests allow for that, but the estimates take each time as exact. To correct them "
                    f"too, put 'rounding: {rounding.step:.6g}' in the sidecar."
                )
                cautions.append(Caution(kind="rounding", message=message))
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


def _plots(whole: _Part, parts: dict[str, _Part]) -> plots.Plots:
    sample, curves, histogram = whole.sample, {}, None
    if sample.complete:
        rounding = detect(sample)
        histogram = drawing.time_histogram(sample, rounding.step if rounding else None)
        grid = np.linspace(0, 1.1 * whole.curve.end, 120)
        for name, estimator in (
            ("kernel", smooth.kernel_reliability),
            ("shrinkage", smooth.shrinkage_reliability),
        ):
            with suppress(NoEstimateError):
                curves[name] = plots.Band(
                    time=grid.tolist(), estimate=estimator(sample, grid).tolist(), lower=[], upper=[]
                )
    weibull = whole.fits.get(WEIBULL.name)
    return plots.Plots(
        weibull_band=drawing.band(weibull) if isinstance(weibull, Fit) else None,
        steps=drawing.steps(whole.curve),
        censored=drawing.censored(sample),
        histogram=histogram,
        points=drawing.points(whole.curve),
        smooth=curves,
        population_steps=drawing.steps(whole.population_curve) if whole.population_curve else None,
        groups={label: drawing.steps(part.curve) for label, part in parts.items()},
    )


def run(sample: Sample, settings: AnalysisSettings) -> FitStage:
    times = report_times(sample.collapsed(), settings)
    whole = _Part(sample, settings, times, detail=True)
    parts = {label: _Part(rows, settings, times, detail=False) for label, rows in sample.groups().items()}
    omitted = {}
    if not sample.complete:
        omitted["moments"] = (
            "Moment estimates are left out: they need every life in full, watched from age 0."
        )
    try:
        smooth.bandwidth(whole.sample)
    except NoEstimateError as error:
        omitted["kernel"] = str(error)
    comparison = None
    if len(parts) > 1:
        # Entry ages allow a comparison that needs no steady onsets.
        given_entry = settings.sampling == COHORT.name and not Cohort(whole.sample, settings).obstacle
        comparison = compare(
            {label: part.sample for label, part in parts.items()},
            {label: part.fits if given_entry else part.parents or part.fits for label, part in parts.items()},
            settings,
        )
    elif parts:
        omitted["comparison"] = "There is only one group, so there is nothing to compare."
    return FitStage(
        times=times,
        overall=whole.analysis,
        maxima=whole.maxima,
        groups={
            label: Group(**dict(part.analysis), data=Counts.of_sample(part.sample))
            for label, part in parts.items()
        },
        group_maxima={label: part.maxima for label, part in parts.items()},
        comparison=comparison,
        plots=_plots(whole, parts),
        omitted=omitted,
    )
