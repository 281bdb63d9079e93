"""Cases: whom each answer describes, and which of them lead. Nothing else decides that."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from lengthwise.analysis.answers import Answer, answer_for, one_population
from lengthwise.analysis.answers.combined import reason_to_ignore
from lengthwise.analysis.answers.known_shape import with_known_shape
from lengthwise.analysis.answers.model_free import ModelFree
from lengthwise.analysis.choice import model_names
from lengthwise.analysis.comparison import compare
from lengthwise.analysis.regression.by_mode import by_mode
from lengthwise.analysis.regression.choice import RegressionChoice
from lengthwise.analysis.regression.conditions import At, conditions_of, label_of
from lengthwise.analysis.regression.dependence import Dependence, Part
from lengthwise.analysis.regression.leading import leading
from lengthwise.analysis.sampling.cohort import cohort_of, onsets_of, without_design
from lengthwise.analysis.workings import Workings
from lengthwise.errors import NoEstimateError
from lengthwise.estimation.regression.predictors import Predictors
from lengthwise.models import FAMILIES, PARENTS
from lengthwise.results import Caution
from lengthwise.results.cases import CaseBasis, CaseKind, CaseResults, GroupVerdict
from lengthwise.results.checks import Comparison
from lengthwise.results.modes import COMBINED
from lengthwise.sample import Array, Sample
from lengthwise.sampling import COHORT, design_named
from lengthwise.settings.analysis import AnalysisSettings

__all__ = ["Case", "Cases", "Part", "cases", "compared", "with_no_model"]

WHOLE = "(all units)"

LeftOut = dict[str, dict[str, str]]
"""By the kind of caution, and then by a case's label: what its answer cannot use, and why."""


@dataclass(frozen=True, eq=False)
class Case:
    kind: CaseKind
    label: str
    answer: Answer
    rows: Array = field(repr=False)
    """The numbers of the sample's rows on which the answer rests."""
    at: At | None = None
    known_shape: Answer | None = None
    """The answer for a declared shape, unless the data reject that."""

    @property
    def deciding(self) -> Answer:
        """The answer on which decisions rest."""
        return self.known_shape or self.answer

    @property
    def basis(self) -> CaseBasis:
        if design_named(self.answer.settings.sampling).bias:
            return "population"
        return "given-entry" if self.answer.sample.truncated else "recorded"


@dataclass(frozen=True, eq=False)
class Cases:
    whole: Case
    """All the units pooled."""
    groups: list[Case]
    verdict: GroupVerdict | None
    conditions: list[Case] = field(default_factory=list)
    regression: RegressionChoice | str | None = None
    """With covariates: their accelerated-life regression, or why there is none."""
    dependence: Dependence | None = None
    """What gives the conditions' answers."""
    cautions: list[Caution] = field(default_factory=list)
    """What the cases that lead leave out of the data or the settings."""

    @property
    def all(self) -> list[Case]:
        return [self.whole, *self.groups, *self.conditions]

    @property
    def leading(self) -> list[Case]:
        """None lead if there are covariates with no regression: a pooled life may describe no unit."""
        if self.regression:
            return self.conditions
        return self.groups if self.verdict in ("differ", "may-differ") else [self.whole]

    def record(self, case: Case, times: list[float]) -> CaseResults:
        """Reliability is given at the `times`, or for a condition at its own."""
        answer = case.answer.roughly() if self.regression and not case.at else case.answer
        headline = answer.record(answer.times() if case.at else times)
        return CaseResults(
            kind=case.kind,
            label=case.label,
            leads=case in self.leading,
            groups=self.verdict if case is self.whole else None,
            covariates=bool(self.regression) and case.kind != "condition",
            basis=case.basis,
            headline=headline.model_copy(update={"at": case.at}),
        )


def compared(sample: Sample, settings: AnalysisSettings, workings: Workings) -> Comparison | None:
    """The tests between the groups, if there are several."""

    def tests() -> Comparison:
        # Entry ages allow a comparison that needs no steady onsets.
        given_entry = (
            settings.sampling == COHORT.name and not cohort_of(sample, settings, workings).untestable_reason
        )
        used = without_design(settings) if given_entry else settings
        rows = {label: each.collapsed() for label, each in sample.groups().items()}
        fits = {
            label: workings.within("group", label).fits(each, model_names(used), used)
            for label, each in rows.items()
        }
        return compare(rows, fits, settings)

    several = sample.group is not None and (sample.group != sample.group[0]).any()
    return workings.record("comparison", Comparison, tests) if several else None


def with_no_model(
    sample: Sample, settings: AnalysisSettings, workings: Workings
) -> tuple[Answer, dict[str, Answer]]:
    """For the whole sample, and for each group."""
    return ModelFree(sample, settings, workings), {
        label: ModelFree(rows, settings, workings.within("group", label))
        for label, rows in sample.groups().items()
    }


def _verdict(comparison: Comparison | None, level: float) -> GroupVerdict | None:
    if comparison is None:
        return None
    low = [test.p < level for test in (comparison.log_rank, comparison.likelihood_ratio) if test]
    return "alike" if not any(low) else "differ" if all(low) else "may-differ"


def _pooled(sample: Sample) -> Sample:
    """Beside covariates the modes are fitted at each condition, and need not be for the pooled units."""
    return sample.collapsed() if sample.covariates else sample


def _case(kind: CaseKind, label: str, sample: Sample, rows: Array, answer: Answer, left_out: LeftOut) -> Case:
    """`left_out` gains what this case's answer cannot use of its `sample` and settings."""
    known, settings = None, answer.settings
    if why := reason_to_ignore(_pooled(sample), settings, answer.workings):
        left_out["modes"][label] = why
    if design_named(settings.sampling).bias and not settings.parents:
        left_out["models"][label] = (
            f"None of the listed models can describe the population behind a biased sample. List one of "
            f"{', '.join(PARENTS)}."
        )
    if design_named(settings.sampling).bias and answer.model:
        recorded = one_population(sample, without_design(settings), answer.workings).model
        if recorded and FAMILIES[recorded].extension:
            left_out["extension"][label] = (
                f"The times as recorded follow a {FAMILIES[recorded].label} best. That is not fitted under a "
                "declared bias, so the figures leave it out, and B10 above all may be wrong."
            )
    if shape := answer.settings.known.shape:
        try:
            if answer.model == COMBINED:
                raise NoEstimateError("each failure mode has a shape of its own")
            known = with_known_shape(answer, shape)
        except NoEstimateError as error:
            left_out["known-shape"][label] = f"The decisions do not use the known shape {shape:g}: {error}."
    return Case(kind, label, answer, rows, known_shape=known)


def _cautions(left_out: LeftOut, found: Cases) -> list[Caution]:
    """Those of the cases that lead. Groups that leave out the same thing are named together."""
    cautions = []
    for kind, reasons in left_out.items():
        by_reason = defaultdict(list)
        for case in found.leading:
            if case.label in reasons:
                by_reason[reasons[case.label]].append(case.label)
        messages = [
            why if len(labels) == len(found.leading) else f"In {', '.join(labels)}: {why}"
            for why, labels in by_reason.items()
        ]
        cautions += [Caution(kind=kind, message=" ".join(messages))] if messages else []
    return cautions


def cases(sample: Sample, settings: AnalysisSettings, workings: Workings | None = None) -> Cases:
    """Conditions lead if there are covariates; groups, if a test tells them apart; and else the whole."""
    workings, numbers = workings or Workings(), np.arange(len(sample.lower))
    left_out: LeftOut = defaultdict(dict)
    whole = _case("all", WHOLE, sample, numbers, answer_for(_pooled(sample), settings, workings), left_out)
    effective_settings, groups = whole.answer.settings, []
    cohort = settings.sampling == COHORT.name and sample.truncated
    onsets = onsets_of(sample, settings, workings).verdict if cohort else None
    for label, rows in sample.groups().items():
        answer = answer_for(_pooled(rows), effective_settings, workings.within("group", label), onsets)
        groups.append(_case("group", label, rows, numbers[sample.group == label], answer, left_out))
    found = Cases(whole, groups, _verdict(compared(sample, settings, workings), settings.significance))
    if not sample.covariates:
        return replace(found, cautions=_cautions(left_out, found))
    try:
        accelerated = RegressionChoice.of(
            Predictors.of(sample, settings.reference), effective_settings, workings
        )
    except NoEstimateError as error:
        return replace(found, regression=str(error))
    use, cautions = conditions_of(accelerated.best, settings.use), {}
    try:
        modes = by_mode(accelerated, workings)
    except NoEstimateError as error:
        modes, cautions["modes"] = None, str(error)
    dependence = modes or leading(sample, accelerated, workings)
    cautions |= dependence.cautions
    if shape := settings.known.shape:
        cautions["known-shape"] = (
            f"The decisions do not use the known shape {shape:g}: a regression estimates its own."
        )
    if why := accelerated.predictors.without_groups:
        cautions["groups"] = f"The lives here pool the groups, which are no term of the regression. {why}"
    used = numbers[accelerated.predictors.used]
    return replace(
        found,
        conditions=[Case("condition", label_of(at), dependence.at(at), used, at) for at in use],
        regression=accelerated,
        dependence=dependence,
        cautions=[Caution(kind=kind, message=message) for kind, message in cautions.items()],
    )
