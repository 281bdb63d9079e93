"""The goodness-of-fit stage: test the fits, choose among them, and work out the headline."""

from pathlib import Path

from lengthwise.analysis import drawing
from lengthwise.analysis.decisions.stage import Uses, condition_bands, decide
from lengthwise.analysis.fits import fits_from_maxima
from lengthwise.analysis.headline import Answer
from lengthwise.analysis.modes.record import analyse_modes
from lengthwise.analysis.regression import stage as regression
from lengthwise.analysis.selection import ModelSelection, select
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
    biased = bool(design_named(settings.sampling).bias)

    def choose(rows: Sample, maxima: Maxima, whole: bool) -> tuple[ModelSelection, ModelSelection, Answer]:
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
        return models, parents, Answer.of(rows, parents if biased else models, settings)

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

    models, parents, answer = choose(sample, fits.maxima, whole=True)
    as_recorded = Answer.of(sample, models, settings.model_copy(update={"sampling": "unknown"}))
    modes = analyse_modes(sample, settings, fits.times)
    answer = modes.leading or answer
    regressed = regression.run(sample, settings) if sample.covariates else None
    uses: Uses = list(zip(regressed.answers, regressed.results.use, strict=False)) if regressed else []
    groups = {
        label: choose(rows, fits.group_maxima[label], whole=False) for label, rows in sample.groups().items()
    }
    decided = decide(sample, answer, {label: chosen[2] for label, chosen in groups.items()}, uses, tables)
    return GoodnessStage(
        overall=stored(models, parents, answer, decided.overall),
        groups={label: stored(*chosen, decided.groups[label]) for label, chosen in groups.items()},
        modes=modes.record,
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
