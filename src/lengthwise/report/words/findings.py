"""Sentences about the data and the groups, which more than one part of a report uses."""

import re
from collections.abc import Mapping

from lengthwise.report.ranking import label, of_headline, of_population
from lengthwise.report.words import cells
from lengthwise.report.words.numbers import count, given, listed, p_equals, recorded, sentence
from lengthwise.report.words.vocabulary import MARK
from lengthwise.results import Analysis, Counts, Group, Results
from lengthwise.sampling import COHORT, DESIGNS

_CURVES = {"empirical": "empirical", "kaplan-meier": "Kaplan–Meier", "turnbull": "Turnbull"}


def the(names: list[str]) -> str:
    """Such as "the gamma and the lognormal"."""
    return listed(f"the {label(name)}" for name in names)


def agree(names: list[str], one: str, several: str) -> str:
    return one if len(names) == 1 else several


def curve_name(results: Results) -> str:
    return _CURVES[results.nonparametric.method] if results.nonparametric else "nonparametric"


def sample(data: Counts, results: Results) -> str:
    """How many lifetimes there are, of which kinds, over what range."""
    kinds = {
        "ended at a known time": data.exact,
        "ended within an interval": data.interval_censored,
        "had ended before being seen": data.left_censored,
        "had not ended (right-censored)": data.right_censored,
    }
    text = count(data.n, "lifetime")
    if data.exact == data.n:
        text += ", all seen to their end." if data.n > 1 else ", seen to its end."
    else:
        parts = listed(f"{n:,} {kind}" for kind, n in kinds.items() if n)
        text += f": {parts}."
    if data.late_entries:
        text += f" {data.late_entries:,} came under observation late."
    return f"{text} {range_of_times(data, results)}".strip()


def range_of_times(data: Counts, results: Results) -> str:
    if data.shortest is None or data.longest is None:
        return ""
    first, last = recorded(data.shortest), recorded(data.longest)
    if first == last:
        first, last = given(data.shortest), given(data.longest)
    span = f"Every time is {last}" if first == last else f"Times run from {first} to {last}"
    return f"{cells.with_unit(span, results)}."


def given_entry(results: Results) -> bool:
    """Whether a declared cohort's plain fits are the population's too, as they allow for its entry ages."""
    found = results.stationarity
    return results.sampling == COHORT.name and found is not None and found.verdict != "untested"


def uncorrected(results: Results) -> str:
    """What the plain fits describe, beside those of a declared design."""
    if given_entry(results):
        return "These allow for each unit’s age at entry, and assume nothing of the onsets."
    return "These describe the times as recorded, with their bias, and not the population."


def likelihood(results: Results) -> str:
    """Which likelihood corrected the sample."""
    if not of_population(results, results.significance).aic:
        return ""
    return DESIGNS[results.sampling].correction(censored=results.data.exact < results.data.n)


def why_no_fit(analysis: Analysis, level: float) -> str:
    """The first stored reason why a model has no fit."""
    fits = of_headline(analysis, level).fits.values()
    return next((sentence(fit.reason) for fit in fits if fit.status == "no-fit" and fit.reason), "")


def groups_in_order(results: Results) -> dict[str, Group]:
    """Line 2 before Line 10."""

    def key(item: tuple[str, Group]) -> list[str]:
        parts = re.split("([0-9]+)", item[0].replace(MARK, ""))
        return [part.zfill(30) if i % 2 else part for i, part in enumerate(parts)]

    return dict(sorted((results.groups or {}).items(), key=key))


def _group_tests(results: Results) -> dict[str, float]:
    found = results.comparison
    tests = {"log-rank": found.log_rank, "likelihood ratio": found.likelihood_ratio} if found else {}
    return {name: test.p for name, test in tests.items() if test and test.p is not None}


def groups_differ(results: Results) -> str:
    """The verb for it, "differ" or "may differ"; empty if no test says so."""
    return {"differ": "differ", "may-differ": "may differ"}.get(results.cases[0].groups or "", "")


def group_evidence(results: Results) -> str:
    tests = _group_tests(results).items()
    return "; ".join(f"{name} {p_equals(p, results.significance)}" for name, p in tests)


def groups(results: Results) -> str:
    """Whether the groups differ."""
    if not results.groups:
        return ""
    n, evidence = len(results.groups), group_evidence(results)
    if n == 1:
        return "There is only one group, so nothing to compare."
    if not evidence:
        return f"The {n} groups could not be compared."
    if verb := groups_differ(results):
        return f"The {n} groups {verb} ({evidence})."
    return f"No difference between the {n} groups is shown ({evidence}), which does not prove them alike."


def value(x: float | str) -> str:
    """Of a covariate."""
    return x if isinstance(x, str) else recorded(x, trim=True)


def condition(at: Mapping[str, float | str] | None) -> str:
    """Such as "temp_c 130, site north"."""
    return ", ".join(f"{name} {value(x)}" for name, x in (at or {}).items())
