"""The goodness-of-fit stage: test the fits, and choose among them."""

from concurrent.futures import ThreadPoolExecutor

from lengthwise.analysis import drawing
from lengthwise.analysis.describe import REACH, Span
from lengthwise.analysis.fits import fits_from_maxima
from lengthwise.checks.goodness import goodness_of_fit
from lengthwise.errors import NoEstimateError
from lengthwise.estimation.fit import Fit
from lengthwise.results.models import AS_GOOD, GoodnessOfFit
from lengthwise.results.stages import FitStage, GoodnessStage, Judgement, Maxima
from lengthwise.sample import Sample
from lengthwise.settings.analysis import AnalysisSettings

EVENTS_FOR_THREE_PARAMETERS = 10
MOST_GROUP_TESTS = 3


def _ranked(fits: dict[str, Fit]) -> list[str]:
    """By AIC, leaving out those for which it is no guide.

    Where the leader's median lies far beyond the data, a tie in AIC hides lives that differ by
    orders of magnitude. Models that fit as well then go in order of their B10, the most cautious first.
    """

    def irregular(fit: Fit) -> bool:
        return fit.status != "ok" or (fit.family.size > 2 and fit.sample.events < EVENTS_FOR_THREE_PARAMETERS)

    regular = [name for name, fit in fits.items() if not irregular(fit)]
    ranked = sorted(regular or fits, key=lambda name: round(fits[name].aic, 8))
    if ranked and (leader := fits[ranked[0]]).distribution.median() > REACH * Span.of(leader.sample).last:
        tied = [name for name in ranked if fits[name].aic - leader.aic <= AS_GOOD]
        ranked[: len(tied)] = sorted(tied, key=lambda name: fits[name].distribution.ppf(0.1))
    return ranked


class _Judge:
    def __init__(self, settings: AnalysisSettings, threads: int) -> None:
        self.settings, self.threads = settings, threads
        self.omitted: dict[str, str] = {}

    def _test(self, fit: Fit) -> GoodnessOfFit | str:
        try:
            return GoodnessOfFit.model_validate(
                goodness_of_fit(fit, self.settings.replicates, self.settings.seed)
            )
        except NoEstimateError as error:
            return f"The {fit.family.label}'s fit could not be tested. {error}"

    def choose(self, fits: dict[str, Fit], everything: bool) -> tuple[dict[str, GoodnessOfFit], str | None]:
        """The tests and the best model. Unless `everything`, test the leaders only until one stands."""
        results: dict[str, GoodnessOfFit | str] = {}
        if everything:
            slowest_first = sorted(fits, key=lambda name: -fits[name].family.size)
            with ThreadPoolExecutor(self.threads) as pool:
                results = dict(
                    zip(
                        slowest_first, pool.map(self._test, map(fits.__getitem__, slowest_first)), strict=True
                    )
                )
        ranked = _ranked(fits)
        best = ranked[0] if ranked else None
        for name in ranked if everything else ranked[:MOST_GROUP_TESTS]:
            test = results[name] = results.get(name) or self._test(fits[name])
            if isinstance(test, str) or not test.rejected(self.settings.significance):
                best = name
                break
        if everything:
            self.omitted |= {
                f"gof {fits[name].family.name}": why for name in fits if isinstance(why := results[name], str)
            }
        return {name: found for name in fits if isinstance(found := results.get(name), GoodnessOfFit)}, best

    def judge(
        self, sample: Sample, maxima: Maxima, everything: bool
    ) -> tuple[Judgement, Fit | None, Fit | None]:
        models = fits_from_maxima(sample, self.settings, maxima.models)
        parents = fits_from_maxima(sample, self.settings, maxima.population, self.settings.sampling)
        (tests, best), (parent_tests, best_parent) = (
            self.choose(models, everything),
            self.choose(parents, everything),
        )
        judgement = Judgement(models=tests, population=parent_tests, best=best, best_population=best_parent)
        return judgement, models.get(best or ""), parents.get(best_parent or "")


def run(sample: Sample, settings: AnalysisSettings, fits: FitStage, *, threads: int = 1) -> GoodnessStage:
    """Each model has a random stream of its own, so the results do not depend on `threads`."""
    judge = _Judge(settings, threads)
    overall, best, best_parent = judge.judge(sample, fits.maxima, everything=True)
    return GoodnessStage(
        overall=overall,
        groups={
            label: judge.judge(rows, fits.group_maxima[label], everything=False)[0]
            for label, rows in sample.groups().items()
        },
        band=drawing.band(best) if best else None,
        population_band=drawing.band(best_parent) if best_parent else None,
        omitted=judge.omitted,
    )
