"""The answer for any set of units: the whole sample, a group, or one level of a covariate."""

from dataclasses import replace

from lengthwise.analysis.answers.base import Answer
from lengthwise.analysis.answers.chosen import ChosenModels
from lengthwise.analysis.answers.combined import combine
from lengthwise.analysis.answers.data_limits import DataLimits
from lengthwise.analysis.answers.model_free import ModelFree
from lengthwise.analysis.choice import FEWEST_EVENTS, ModelChoice, choice_for
from lengthwise.analysis.sampling.cohort import cohort_of, onsets_of, without_design
from lengthwise.analysis.workings import Workings
from lengthwise.errors import NoEstimateError
from lengthwise.models.gompertz import GOMPERTZ
from lengthwise.results.checks import OnsetVerdict
from lengthwise.sample import Sample
from lengthwise.sampling import COHORT
from lengthwise.settings.analysis import AnalysisSettings

__all__ = ["Answer", "answer_by", "answer_for", "one_population"]


def answer_by(choice: ModelChoice, sample: Sample, settings: AnalysisSettings, workings: Workings) -> Answer:
    if choice.reason:
        return ModelFree(sample, settings, workings, reason=choice.reason)
    fits = choice.contenders
    gompertz = fits[0].model == GOMPERTZ.name
    also = [DataLimits(sample, settings, workings, early=gompertz)]
    in_doubt = gompertz or any(fit.family.knots for fit in fits)
    return ChosenModels(sample, settings, workings, fits=fits, also=also * in_doubt)


def one_population(sample: Sample, settings: AnalysisSettings, workings: Workings) -> Answer:
    """By the chosen model under the settings' design, or by none. It ignores the onsets and the modes."""
    rows = sample.collapsed()
    if rows.events < FEWEST_EVENTS:
        return ModelFree(rows, settings, workings, reason="few-events")
    given = rows, settings, workings
    return workings.kept(f"answer {settings.sampling}", lambda: answer_by(choice_for(*given), *given))


def _allowing_for_drift(sample: Sample, settings: AnalysisSettings, workings: Workings) -> Answer | None:
    """Its estimates take the onsets as steady, and its intervals do not. None unless both have a model.

    The test misses most drifts that would move the median by a tenth, so passing it is not enough.
    """
    cohort, steady = cohort_of(sample, settings, workings), one_population(sample, settings, workings)
    if cohort.untestable_reason or not (isinstance(steady, ChosenModels) and cohort.drifting):
        return None
    return replace(steady, also=[replace(steady, fits=list(cohort.drifting.values()))])


def _by_its_modes(sample: Sample, settings: AnalysisSettings, workings: Workings) -> Answer | None:
    try:
        modes = combine(sample, settings, workings)
    except NoEstimateError:
        return None
    return None if modes and modes.reason_not_to_lead else modes


def answer_for(
    sample: Sample,
    settings: AnalysisSettings,
    workings: Workings | None = None,
    onsets: OnsetVerdict | None = None,
) -> Answer:
    """Settle the design and the onsets, then the failure modes, and then the model. Covariates are pooled.

    Args:
        sample: The units.
        settings: For a part of a sample, those of the whole's answer.
        workings: Of these units.
        onsets: For a part of a cohort, the verdict on the whole, which it follows.
    """
    workings = workings or Workings()
    if settings.sampling == COHORT.name and sample.truncated:
        verdict = onsets or onsets_of(sample, settings, workings).verdict
        # Given the entry ages the modes' likelihood splits, and they matter more than steady onsets do.
        if verdict != "untested" and not onsets:
            if modes := _by_its_modes(sample, without_design(settings), workings):
                return modes
            steady = _allowing_for_drift(sample, settings, workings) if verdict == "steady" else None
            return steady or one_population(sample, without_design(settings), workings)
        if verdict == "steady" and (steady := _allowing_for_drift(sample, settings, workings)):
            return steady
    return _by_its_modes(sample, settings, workings) or one_population(sample, settings, workings)
