"""The goodness-of-fit stage: test the fits, choose among them, and work out the headline."""

from pathlib import Path

from lengthwise.analysis import drawing
from lengthwise.analysis.decisions.stage import Uses, condition_bands, decide
from lengthwise.analysis.fits import fits_from_maxima
from lengthwise.analysis.headline import Answer
from lengthwise.analysis.modes.record import analyse_modes
from lengthwise.analysis.regression import stage as regression
from lengthwise.analysis.sampling.cohort import (
    SteadyAnswer,
    allowing_for_drift,
    described,
    entry_plot,
    leading,
    without_design,
)
from lengthwise.analysis.sampling.sensitivity import sensitivity
from lengthwise.analysis.selection import ModelSelection, select
from lengthwise.checks.stationarity import Cohort
from lengthwise.results.decisions import Decisions
from lengthwise.results.stages import FitStage, GoodnessStage, Maxima, Selected
from lengthwise.sample import Sample
from lengthwise.sampling import design_named
from lengthwise.settings.analysis import AnalysisSettings

MOST_GROUP_TESTS = 3


def run(
    sample: Sample,
    settings: AnalysisSettings,
    fits: FitStage,
    *,
    threads: int = 1,
    tables: Path | None = None,
) -> GoodnessStage:
    """Each model has a random stream of its own, so the results do not depend on `threads`.

    Tables too long for results.json are written in the folder `tables`.
    """

    def choose(rows: Sample, maxima: Maxima, whole: bool) -> tuple[ModelSelection, ModelSelection]:
        models, parents = (
            select(
                fits_from_maxima(rows, settings, stored, sampling),
                settings,
                test_all=whole,
                most_tests=None if whole else MOST_GROUP_TESTS,
                threads=threads,
            )
            for stored, sampling in ((maxima.models, "unknown"), (maxima.population, settings.sampling))
        )
        return models, parents

    def stored(
        models: ModelSelection, parents: ModelSelection, answer: Answer, decided: Decisions
    ) -> Selected:
        return Selected(
            models=models.tests,
            population=parents.tests,
            evidence=models.evidence,
            best=models.best,
            best_population=parents.best,
            headline=answer.record(fits.times),
            decisions=decided,
        )

    models, parents = choose(sample, fits.maxima, whole=True)
    as_recorded = Answer.of(sample, models, without_design(settings))
    declared = Answer.of(sample, parents, settings) if design_named(settings.sampling).bias else as_recorded
    answer, stationarity, cohort = declared, None, Cohort(sample.collapsed(), settings)
    if sample.truncated:
        stationarity = cohort.test()
        answer = leading(cohort, stationarity, declared) or as_recorded
        stationarity = described(cohort, stationarity, answer)
    led, biased, steady = answer.settings, answer is not as_recorded, isinstance(answer, SteadyAnswer)
    moved = sensitivity(answer.fits[0]) if biased and answer.fits and not sample.covariates else None

    def of_group(rows: Sample, maxima: Maxima) -> tuple[ModelSelection, ModelSelection, Answer]:
        """It follows the whole sample in what it assumes of the onsets."""
        models, parents = choose(rows, maxima, whole=False)
        own = Answer.of(rows, parents if biased else models, led)
        if steady:
            own = allowing_for_drift(Cohort(rows.collapsed(), led), own) or own
        return models, parents, own

    groups = {label: of_group(rows, fits.group_maxima[label]) for label, rows in sample.groups().items()}
    modes = analyse_modes(sample, led, fits.times)
    answer = modes.leading or answer
    regressed = regression.run(sample, led) if sample.covariates else None
    uses: Uses = list(zip(regressed.answers, regressed.results.use, strict=False)) if regressed else []
    decided = decide(sample, answer, {label: chosen[2] for label, chosen in groups.items()}, uses, tables)
    if answer is as_recorded and answer.model:
        answer.prepare([*fits.times, *drawing.band_times(answer.sample)])
    return GoodnessStage(
        overall=stored(models, parents, answer, decided.overall),
        groups={label: stored(*chosen, decided.groups[label]) for label, chosen in groups.items()},
        modes=modes.record,
        stationarity=stationarity,
        entry_ages=entry_plot(cohort) if sample.truncated else None,
        sensitivity=moved,
        regression=regressed.results if regressed else None,
        regression_plots=regressed.plots if regressed else None,
        decisions_at=decided.conditions,
        condition_bands=condition_bands(uses),
        band=drawing.band(as_recorded) if as_recorded.model else None,
        population_band=drawing.band(answer) if biased and answer.model else None,
        omitted=modes.omitted
        | decided.omitted
        | {
            f"gof {each.fits[name].family.name}": why
            for each in (models, parents)
            for name, why in each.untested.items()
        },
    )
