"""The stage `goodness_of_fit`: test the fits of the whole sample and of each group, and rank them."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

from lengthwise.analysis.choice import ModelChoice, choice_for, model_names, test_of_fit
from lengthwise.analysis.sampling.cohort import without_design
from lengthwise.analysis.workings import Workings, each_or_why_not, successes
from lengthwise.models import PAPER_MODELS
from lengthwise.results.models import GoodnessOfFit
from lengthwise.results.stages import FitStage, GoodnessStage, Selected
from lengthwise.sample import Sample
from lengthwise.sampling import design_named
from lengthwise.settings.analysis import AnalysisSettings
from lengthwise.simulation.p_values import capped

FEWER_REPLICATES = 199
"""For a test on which page one does not rest. Its p-value near 0.05 is then good to 0.015."""
COSTLY_FROM = 200
"""Rows, of a sample that is not complete. Testing every model in full is then most of a report's work."""


def _fewer_replicates(settings: AnalysisSettings) -> AnalysisSettings:
    return settings.model_copy(
        update={"replicates": capped(settings.replicates, FEWER_REPLICATES, settings.significance)}
    )


def for_pooled_fits(sample: Sample, settings: AnalysisSettings) -> AnalysisSettings:
    """Beside covariates, the fits that ignore them end in the appendix."""
    return _fewer_replicates(settings) if sample.covariates else settings


def _test_all(
    sample: Sample, settings: AnalysisSettings, workings: Workings, threads: int
) -> tuple[dict[str, GoodnessOfFit], dict[str, str]]:
    """The plain models' tests, and why any could not be run. An extension's waits until it contends."""
    fits = successes(workings.fits(sample, model_names(settings), settings))
    slowest_first = sorted(
        (n for n in fits if not (fits[n].family.extension or fits[n].family.infinite_lives)),
        key=lambda n: -fits[n].family.size,
    )

    def tested(name: str) -> GoodnessOfFit:
        slow = fits[name].family.size > 2 and name not in PAPER_MODELS
        return test_of_fit(fits[name], _fewer_replicates(settings) if slow else settings, workings)

    test = partial(each_or_why_not, work=tested)
    with ThreadPoolExecutor(threads) as pool:
        found = {
            name: each[name]
            for name, each in zip(slowest_first, pool.map(test, zip(slowest_first)), strict=True)
        }
    untested = {
        f"gof {fit.family.name}": f"The {fit.family.label}'s fit could not be tested. {why}"
        for name, fit in fits.items()
        if isinstance(why := found.get(name), str)
    }
    return successes(found), untested


def _selected(models: ModelChoice, parents: ModelChoice | None = None) -> Selected:
    return Selected(
        models=models.tests,
        evidence=models.evidence,
        best=models.best,
        population=parents.tests if parents else {},
        best_population=parents and parents.best,
    )


def run(sample: Sample, settings: AnalysisSettings, fits: FitStage, *, threads: int = 1) -> GoodnessStage:
    """Each model has a random stream of its own, so the results do not depend on `threads`."""
    workings, omitted, whole = Workings(dict(fits.workings)), dict[str, str](), []
    settings = for_pooled_fits(sample, settings)
    designs = [without_design(settings), *[settings] * bool(design_named(settings.sampling).bias)]
    for each in designs:
        whole.append(choice_for(sample, each, workings))  # the tests that decide keep all their replicates
        costly = not sample.complete and len(sample.collapsed().lower) >= COSTLY_FROM
        tests, untested = _test_all(
            sample.collapsed(), _fewer_replicates(each) if costly else each, workings, threads
        )
        whole[-1].tests.update(tests)
        omitted |= untested
    groups = {
        label: _selected(*(choice_for(rows, each, workings.within("group", label)) for each in designs))
        for label, rows in sample.groups().items()
    }
    return GoodnessStage(overall=_selected(*whole), groups=groups, omitted=omitted, workings=workings.stored)
