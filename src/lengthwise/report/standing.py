"""Where each model stands, and so which figures a report leads with."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

from lengthwise.models import FAMILIES
from lengthwise.results import Analysis
from lengthwise.results.base import Life
from lengthwise.results.models import AS_GOOD, Fitted, Model, Population

NONPARAMETRIC = "nonparametric"
CURVES = {"empirical": "empirical", "kaplan-meier": "Kaplan–Meier", "turnbull": "Turnbull"}

F = TypeVar("F", bound=Fitted, covariant=True)


def label(name: str) -> str:
    """A model's name in prose."""
    return FAMILIES[name].label if name in FAMILIES else name


@dataclass(frozen=True)
class Standing(Generic[F]):
    """Rival models of the same data. The Anderson-Darling test is the one that rejects."""

    fits: Mapping[str, F]
    best: str | None
    level: float

    @cached_property
    def aic(self) -> dict[str, float]:
        """Of the models that were fitted, lowest first."""
        fitted = [(name, fit.aic) for name, fit in self.fits.items() if fit.aic is not None]
        return dict(sorted(fitted, key=lambda item: item[1]))

    @property
    def ranked(self) -> list[str]:
        return [*self.aic, *(name for name in self.fits if name not in self.aic)]

    def p(self, name: str) -> float | None:
        gof = self.fits[name].gof
        return gof.ad.p if gof else None

    def rejected(self, name: str) -> bool:
        p = self.p(name)
        return p is not None and p < self.level

    def doubts(self, name: str) -> dict[str, float]:
        """The p-values of the other two tests, where they are below the level."""
        gof = self.fits[name].gof
        tests = {"Kolmogorov–Smirnov": gof.ks.p, "Cramér–von Mises": gof.cvm.p} if gof else {}
        return {test: p for test, p in tests.items() if p is not None and p < self.level}

    @property
    def usable(self) -> str | None:
        """The best model, unless even that is rejected."""
        return None if self.best is None or self.rejected(self.best) else self.best

    def peers(self, of: str | None) -> list[str]:
        """The other regular fits that are not rejected and do at least as well."""
        if of not in self.aic:
            return []
        close = [name for name, aic in self.aic.items() if aic <= self.aic[of] + AS_GOOD and name != of]
        return [name for name in close if self.fits[name].status == "ok" and not self.rejected(name)]

    @property
    def drawn(self) -> list[str]:
        """As many as one plot can hold: the best, the next two, and the Weibull that readers know."""
        regular = [name for name in self.aic if self.fits[name].status == "ok" or name == self.best]
        regular.sort(key=lambda name: (name != self.best, self.rejected(name)))
        return [name for place, name in enumerate(regular) if place < 3 or name == "weibull"]


def of_sample(analysis: Analysis, level: float) -> Standing[Model]:
    return Standing(analysis.models, analysis.best, level)


def of_population(analysis: Analysis, level: float) -> Standing[Population]:
    parents = {name: fit for name, fit in (analysis.population or {}).items() if name != NONPARAMETRIC}
    return Standing(parents, analysis.best_population, level)


def leading(analysis: Analysis, level: float) -> Standing[Model | Population]:
    """The population's models where the sampling is declared biased, otherwise the sample's."""
    return of_population(analysis, level) if analysis.population else of_sample(analysis, level)


def sample_life(analysis: Analysis, model: str | None) -> Life | None:
    """By that model, or by none."""
    source = analysis.models[model] if model else analysis.nonparametric
    return source.life if source else None


def population_life(analysis: Analysis, model: str | None) -> Life | None:
    fit = (analysis.population or {}).get(model or NONPARAMETRIC)
    return Life(b10=fit.b10, median=fit.median, mean=fit.mean) if fit and fit.status != "no-fit" else None


def headline_life(analysis: Analysis, level: float) -> Life | None:
    """What page one and the index quote: nonparametric figures where no model is usable."""
    life = population_life if analysis.population else sample_life
    return life(analysis, leading(analysis, level).usable)


def cautions(analysis: Analysis, level: float) -> dict[str, str]:
    """By kind, without those about trusting the best model if it is rejected: it is not quoted."""
    unquoted = () if leading(analysis, level).usable else ("extrapolation", "model-choice", "lenient-tests")
    return {caution.kind: caution.message for caution in analysis.cautions if caution.kind not in unquoted}


def bayes_model(analysis: Analysis, level: float) -> str | None:
    """The best-placed model that has Bayesian estimates."""
    standing = of_sample(analysis, level)
    names = [name for name in standing.aic if analysis.models[name].bayes]
    return min(names, key=lambda n: (standing.rejected(n), analysis.models[n].status != "ok"), default=None)
