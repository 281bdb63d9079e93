"""Choosing one of the fitted models."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np

from lengthwise.analysis.describe import REACH, Span
from lengthwise.checks.extensions import evidence
from lengthwise.checks.goodness import goodness_of_fit
from lengthwise.errors import NoEstimateError
from lengthwise.estimation.fit import Fit
from lengthwise.results.evidence import Evidence
from lengthwise.results.models import GoodnessOfFit, fits_as_well
from lengthwise.settings.analysis import AnalysisSettings

EVENTS_FOR_THREE_PARAMETERS = 10
ABSURD = 10
"""A median that is this many times every unweighted law's, and lies beyond the data."""


def parameters(fit: Fit) -> int:
    """Of the law itself, without any slopes."""
    return fit.family.size - fit.batch.terms


def regular(fit: Fit) -> bool:
    """Whether AIC is a guide for this fit. It is none for an extension of the Weibull."""
    enough = parameters(fit) < 3 or fit.sample.events >= EVENTS_FOR_THREE_PARAMETERS
    return fit.status == "ok" and enough and not fit.family.extension


def _median_out_of_reach(fit: Fit) -> bool:
    return bool(fit.distribution.median() > REACH * Span.of(fit.sample).last)


def _unweighted(fit: Fit) -> bool:
    return (fit.family.parent if fit.of_population and fit.family.parent else fit.family).unweighted


def _credible(plain: list[Fit]) -> list[Fit]:
    """Without any weighted or three-parameter law that fits only by putting most lives at absurd ages.

    The length-biased inverse Weibull does so as its shape nears 1, where it ceases to be a law at all.
    """
    longest = max((fit.distribution.median() for fit in plain if _unweighted(fit)), default=np.inf)
    return [f for f in plain if not (f.distribution.median() / ABSURD > longest and _median_out_of_reach(f))]


def ranked(fits: dict[str, Fit]) -> list[str]:
    """The regular fits by AIC; or if there are none, the plain ones; or else all of them.

    Where the leader's median lies far beyond the data, a tie in AIC hides lives that differ by
    orders of magnitude. Models that fit as well then go in order of their B10, the most cautious first.
    A law with absurd lives goes last.
    """
    plain = [name for name, fit in fits.items() if not fit.family.extension]
    names = [name for name in plain if regular(fits[name])] or plain or list(fits)
    names.sort(key=lambda name: round(fits[name].aic, 8))
    credible = _credible([fits[name] for name in names])
    absurd = [name for name in names if fits[name] not in credible]
    names = [name for name in names if name not in absurd]
    if names and _median_out_of_reach(leader := fits[names[0]]):
        # A third parameter always ties with the models that it contains, so it counts only if it leads.
        rivals = [name for name in names if fits[name] is leader or parameters(fits[name]) < 3]
        tied = [name for name in rivals if fits_as_well(fits[name].aic, leader.aic)]
        tied.sort(key=lambda name: fits[name].distribution.ppf(0.1))
        names = tied + [name for name in names if name not in tied]
    return names + absurd


@dataclass(frozen=True)
class ModelSelection:
    fits: dict[str, Fit]
    tests: dict[str, GoodnessOfFit]
    untested: dict[str, str]
    """Why a test could not be run."""
    best: str | None
    """The first in rank that is not rejected, or if all are, the first."""
    rejected: bool
    evidence: dict[str, Evidence] = field(default_factory=dict)
    """For each extension of the Weibull."""

    @property
    def usable(self) -> list[Fit]:
        """The fits that the headline's intervals may have to allow for, in order of AIC."""
        found = _credible([fit for fit in self.fits.values() if regular(fit)])
        if self.best in self.evidence:
            found = _rivals(found)
        found += [self.fits[name] for name, each in self.evidence.items() if each.verdict != "no-sign"]
        return sorted(found, key=lambda fit: fit.aic)


def _rivals(plain: list[Fit]) -> list[Fit]:
    """Those against which an extension is judged.

    A weighted or three-parameter law can imitate a limited population, by putting most lives at absurd
    ages. That is the same claim in disguise, so such a law is a rival only if the data reach its median.
    """
    return [fit for fit in plain if _unweighted(fit) or not _median_out_of_reach(fit)] or plain


def weigh_extensions(fits: dict[str, Fit], settings: AnalysisSettings) -> dict[str, Evidence]:
    """Each extension must beat the plain models, and any extension with fewer parameters that is shown."""
    plain = _rivals([fits[name] for name in ranked(fits) if not fits[name].family.extension])
    extensions = [name for name, fit in fits.items() if fit.family.extension and plain]
    found: dict[str, Evidence] = {}
    for name in sorted(extensions, key=lambda name: fits[name].family.size):
        shown = [fits[other] for other in _by_aic(fits, found, "shown")]
        rivals = plain + [fit for fit in shown if fit.family.size < fits[name].family.size]
        found[name] = evidence(fits[name], rivals, settings.significance, settings.replicates, settings.seed)
    return found


def _by_aic(fits: dict[str, Fit], found: dict[str, Evidence], verdict: str) -> list[str]:
    return sorted((name for name in found if found[name].verdict == verdict), key=lambda name: fits[name].aic)


def select(
    fits: dict[str, Fit],
    settings: AnalysisSettings,
    *,
    test_all: bool = False,
    most_tests: int | None = None,
    threads: int = 1,
) -> ModelSelection:
    """Unless `test_all`, the models are tested in order of rank until one passes, `most_tests` at most.

    An extension of the Weibull ranks first if the data show it. One that is merely possible is tested only
    when all the others are rejected.
    """

    def test(name: str) -> GoodnessOfFit | str:
        try:
            return GoodnessOfFit.model_validate(
                goodness_of_fit(fits[name], settings.replicates, settings.seed)
            )
        except NoEstimateError as error:
            return f"The {fits[name].family.label}'s fit could not be tested. {error}"

    def first_to_pass(names: list[str]) -> str | None:
        for name in names:
            result = found[name] = found.get(name) or test(name)
            if isinstance(result, str) or not result.rejected(settings.significance):
                return name
        return None

    weighed = weigh_extensions(fits, settings)
    shown, order = _by_aic(fits, weighed, "shown"), ranked(fits)
    found: dict[str, GoodnessOfFit | str] = {}
    if test_all:
        tested = [name for name in fits if name in shown or name not in weighed]
        slowest_first = sorted(tested, key=lambda name: -fits[name].family.size)
        with ThreadPoolExecutor(threads) as pool:
            found = dict(zip(slowest_first, pool.map(test, slowest_first), strict=True))
    passed = first_to_pass(shown + order[:most_tests])
    if passed is None and (passed := first_to_pass(_by_aic(fits, weighed, "possible"))):
        weighed[passed] = weighed[passed].model_copy(update={"verdict": "shown", "by_elimination": True})
    return ModelSelection(
        fits,
        {name: done for name in fits if isinstance(done := found.get(name), GoodnessOfFit)},
        {name: why for name in fits if isinstance(why := found.get(name), str)},
        passed or next(iter(shown + order), None),
        rejected=bool(order) and passed is None,
        evidence=weighed,
    )
