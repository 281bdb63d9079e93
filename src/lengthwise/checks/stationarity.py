"""Whether lives began at a steady rate, which is what makes a prevalent cohort length-biased."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import special

from lengthwise.batch import compact
from lengthwise.checks import entry_ages
from lengthwise.errors import InputError, NoEstimateError
from lengthwise.estimation.fit import Fit
from lengthwise.estimation.mle.search import Solution, solve
from lengthwise.estimation.rounding import rows_to_fit
from lengthwise.models import FAMILIES
from lengthwise.results.base import Estimate, Test
from lengthwise.results.checks import OnsetVerdict, Stationarity
from lengthwise.sample import Sample, Times
from lengthwise.sampling import COHORT
from lengthwise.sampling.onsets import Onsets
from lengthwise.settings.analysis import AnalysisSettings

FEWEST_EVENTS = 5
MOST_FROM_AGE_0 = 0.1
"""A cohort recruited on one day has no unit of age 0, but for rounding."""
SHARES = {"likelihood_ratio": 0.9, "model_free": 0.05, "falling_density": 0.1}
"""Of the significance. The last test uses far less than its share, unless the lives are nearly all equal."""


@dataclass(frozen=True, eq=False)
class Cohort:
    """A sample with entry ages, taken as recruited on one day."""

    sample: Sample
    settings: AnalysisSettings
    remembered: Callable[[str, Callable[[], Solution]], Solution] = lambda name, search: search()
    """Gives the maximum of this name, by the search unless it is known already."""

    @cached_property
    def untestable_reason(self) -> str | None:
        """Why its onsets cannot be tested."""
        if (new := int(self.sample.count[self.sample.entry == 0].sum())) > MOST_FROM_AGE_0 * self.sample.n:
            return (
                f"{new:,} of the {self.sample.n:,} units entered at age 0, so either they were not all "
                "recruited while already alive, or their entry ages are missing or too coarse."
            )
        if self.sample.events < FEWEST_EVENTS:
            return f"There are fewer than {FEWEST_EVENTS} events."
        if self.sample.left.any():
            return "Some units are left-censored with no entry age."
        return None

    @cached_property
    def onsets(self) -> Onsets:
        return Onsets.of(self.sample)

    def _fits(self, drifting: bool) -> dict[str, Fit]:
        rows, fits = Sample(self.sample.lower, self.sample.upper, self.sample.count).collapsed(), []
        for name in self.settings.parents:
            family = self.onsets.family(FAMILIES[name], drifting)
            with suppress(NoEstimateError):
                solution = self.remembered(
                    f"{name} {drifting=}", partial(solve, family, compact(rows_to_fit(rows)))
                )
                fits.append(Fit(family, rows, solution, self.settings.confidence, design=COHORT))
        return {fit.model: fit for fit in sorted(fits, key=lambda fit: fit.aic + FAMILIES[fit.model].margin)}

    @cached_property
    def steady(self) -> dict[str, Fit]:
        """Each population model that has a fit, the likeliest first."""
        return self._fits(drifting=False)

    @cached_property
    def drifting(self) -> dict[str, Fit]:
        return self._fits(drifting=True)

    def likelihood_ratio(self) -> Test | None:
        """The likeliest model with a drift against the likeliest with none, judged by Student's t.

        Censored units count towards its size, since their entry ages are known: up to one for each event.
        """
        if not (self.steady and self.drifting):
            return None
        steady, drifting = (
            next(iter(fits.values())).interval_censored_refit for fits in (self.steady, self.drifting)
        )
        statistic, size = (
            2 * max(drifting.loglik - steady.loglik, 0.0),
            min(self.sample.n, 2 * self.sample.events),
        )
        t = np.sqrt((size - 2) * np.expm1(min(statistic / size, 600)))
        return Test(statistic=statistic, p=2 * special.stdtr(size - 2, -t))

    def test(self) -> Stationarity:
        sample, seed = self.sample, self.settings.seed
        tau, drift = entry_ages.conditional_tau(sample, seed), Estimate(estimate=None)
        if self.untestable_reason:
            return Stationarity(
                p=None, drift=drift, verdict="untested", reason=self.untestable_reason, tau=tau
            )
        tests = {
            "likelihood_ratio": self.likelihood_ratio(),
            "model_free": entry_ages.before_against_after(sample),
            "falling_density": entry_ages.falling_density(sample, seed),
        }
        shares = SHARES if tests["likelihood_ratio"] else SHARES | {"model_free": SHARES["likelihood_ratio"]}
        adjusted = {name: min(test.p / shares[name], 1.0) for name, test in tests.items() if test}
        p, level = min(adjusted.values()), self.settings.significance
        falling = adjusted.pop("falling_density")
        humped = falling < level
        drifted = min(adjusted.values(), default=1.0) < level
        verdict: OnsetVerdict = "drifting" if drifted else "irregular" if humped else "steady"
        model = next(iter(self.drifting), None)
        if model:
            drift = Estimate.model_validate(self.drifting[model].parameter("drift"))
        return Stationarity(
            p=p,
            drift=drift,
            verdict=verdict,
            model=model,
            tau=tau,
            tests={k: t for k, t in tests.items() if t},
            replicates=entry_ages.REPLICATES,
            simulated=p == falling,
        )


def stationarity_test(
    x: Times, seed: int = 0, *, confidence: float = 0.95, significance: float = 0.05
) -> Stationarity:
    """Test whether the lives of a cohort began at a steady rate, from the ages at which they entered it.

    Args:
        x: A Sample with entry ages.
        seed: Of the simulation behind the test of their density.
        confidence: Of the drift's interval.
        significance: The level of the verdict.
    """
    settings = AnalysisSettings.of(seed=seed, confidence=confidence, significance=significance)
    sample = Sample.of(x).collapsed()
    if not sample.truncated:
        raise InputError("stationarity_test needs each unit's age at entry: give a Sample with `entry`")
    cohort = Cohort(sample, settings)
    if cohort.untestable_reason:
        raise NoEstimateError(f"The onsets cannot be tested. {cohort.untestable_reason}")
    return cohort.test()
