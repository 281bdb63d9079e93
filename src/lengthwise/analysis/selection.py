"""Choosing one of the fitted models."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from lengthwise.analysis.describe import REACH, Span
from lengthwise.checks.goodness import goodness_of_fit
from lengthwise.errors import NoEstimateError
from lengthwise.estimation.fit import Fit
from lengthwise.results.models import GoodnessOfFit, fits_as_well
from lengthwise.settings.analysis import AnalysisSettings

EVENTS_FOR_THREE_PARAMETERS = 10


def regular(fit: Fit) -> bool:
    """Whether AIC is a guide for this fit."""
    enough = fit.family.size < 3 or fit.sample.events >= EVENTS_FOR_THREE_PARAMETERS
    return fit.status == "ok" and enough


def ranked(fits: dict[str, Fit]) -> list[str]:
    """The regular fits by AIC, or all of them if none is regular.

    Where the leader's median lies far beyond the data, a tie in AIC hides lives that differ by
    orders of magnitude. Models that fit as well then go in order of their B10, the most cautious first.
    """
    names = [name for name, fit in fits.items() if regular(fit)] or list(fits)
    names.sort(key=lambda name: round(fits[name].aic, 8))
    if names and (leader := fits[names[0]]).distribution.median() > REACH * Span.of(leader.sample).last:
        tied = [name for name in names if fits_as_well(fits[name].aic, leader.aic)]
        names[: len(tied)] = sorted(tied, key=lambda name: fits[name].distribution.ppf(0.1))
    return names


@dataclass(frozen=True)
class ModelSelection:
    fits: dict[str, Fit]
    tests: dict[str, GoodnessOfFit]
    untested: dict[str, str]
    """Why a test could not be run."""
    best: str | None
    """The first in rank that is not rejected, or if all are, the first."""
    rejected: bool


def select(
    fits: dict[str, Fit],
    settings: AnalysisSettings,
    *,
    test_all: bool = False,
    most_tests: int | None = None,
    threads: int = 1,
) -> ModelSelection:
    """Unless `test_all`, the models are tested in order of rank until one passes, `most_tests` at most."""

    def test(name: str) -> GoodnessOfFit | str:
        try:
            return GoodnessOfFit.model_validate(
                goodness_of_fit(fits[name], settings.replicates, settings.seed)
            )
        except NoEstimateError as error:
            return f"The {fits[name].family.label}'s fit could not be tested. {error}"

    found: dict[str, GoodnessOfFit | str] = {}
    if test_all:
        slowest_first = sorted(fits, key=lambda name: -fits[name].family.size)
        with ThreadPoolExecutor(threads) as pool:
            found = dict(zip(slowest_first, pool.map(test, slowest_first), strict=True))
    order, passed = ranked(fits), None
    for name in order[:most_tests]:
        result = found[name] = found.get(name) or test(name)
        if isinstance(result, str) or not result.rejected(settings.significance):
            passed = name
            break
    return ModelSelection(
        fits,
        {name: done for name in fits if isinstance(done := found.get(name), GoodnessOfFit)},
        {name: why for name in fits if isinstance(why := found.get(name), str)},
        passed or next(iter(order), None),
        rejected=bool(order) and passed is None,
    )
