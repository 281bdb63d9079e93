"""The captions of the large plots. Which of them is on page one depends on the results."""

from lengthwise.models.weibull import WEIBULL
from lengthwise.report.palette import NAMED_GROUPS
from lengthwise.report.ranking import headline, of_sample
from lengthwise.report.words import cells, findings
from lengthwise.report.words.numbers import level
from lengthwise.results import Results


def _band(results: Results) -> str:
    return f"{level(results.confidence)} interval at each age"


def survival(results: Results) -> str:
    ranking = of_sample(results, results.significance)
    scope = " in the sample, not corrected for its bias" if results.population else ""
    scope = ", given the entry ages" if findings.given_entry(results) else scope
    scope += ", all groups pooled" * (len(results.groups or ()) > 1)
    text = f"The share that outlasts each age{scope}. Steps: the data ({findings.curve_name(results)} curve)"
    if ranking.usable:
        text += f". Line: the model, with the {_band(results)}."
    else:
        text += f", with their {_band(results)}."
    if results.data.interval_censored or results.data.left_censored:
        text += " A fall within an interval is drawn at its end."
    return text + " Ticks mark censored times." * bool(results.data.right_censored)


def population(results: Results) -> str:
    text = "The share that outlasts each age, in the sample and in the population behind it."
    if findings.given_entry(results):
        text = "The share of the population that outlasts each age, with and without assuming steady onsets."
    return f"{text} Shaded: the population’s {_band(results)}."


def groups(results: Results) -> tuple[str, str]:
    """The overlay's name, and its caption."""
    found = results.groups or {}
    text = "The share of each group that outlasts each age. Steps: the data"
    text += (
        " as recorded, with their bias." if results.population and not findings.given_entry(results) else "."
    )
    if len(found) > NAMED_GROUPS:
        return "groups-many", f"{text} The two highest and the two lowest curves are named."
    if any(headline(group).model for group in found.values()):
        text += f" Lines: each group’s {'population' if results.population else 'model'}."
    return "groups", text


def probability_paper(results: Results) -> str:
    text = "The Weibull probability plot. Points that follow a straight line are Weibull."
    if WEIBULL.name not in of_sample(results, results.significance).aic:
        return text
    shape, scale = (results.models[WEIBULL.name].parameters[name] for name in WEIBULL.names)
    return (
        f"{text} The line’s slope is the shape, {cells.in_words(shape)}, and it crosses 63.2% at the scale, "
        f"{cells.in_words(scale, results.unit)}. These {level(results.confidence)} intervals and the shaded "
        "bounds assume a Weibull."
    )
