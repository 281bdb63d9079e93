"""Page one's sentences about the chosen model."""

import math

from lengthwise.models.gompertz import GOMPERTZ
from lengthwise.models.spline import SPLINE
from lengthwise.models.weibull import WEIBULL
from lengthwise.report.ranking import headline, neutral_label, of_headline
from lengthwise.report.words import cells, digits
from lengthwise.report.words.numbers import capital, listed, number
from lengthwise.report.words.vocabulary import subject_of
from lengthwise.results import Results
from lengthwise.results.cox import COX

_COURSES = {
    "increasing": "A survivor’s risk rises over the ages observed.",
    "decreasing": "A survivor’s risk falls over the ages observed.",
    "hump": "A survivor’s risk rises until about {age}, and then falls.",
    "bathtub": "A survivor’s risk falls until about {age}, and then rises.",
    "rises-at-first": "A survivor’s risk rises at first. The data do not show its course after about {age}.",
    "falls-at-first": "A survivor’s risk falls at first. The data do not show its course after about {age}.",
    "not-established": "The data do not show whether a survivor’s risk rises or falls.",
}


def parameters(results: Results) -> str:
    """Of the chosen model, and of a Weibull that has no sentence of its own and is not ruled out."""
    answer, fits = headline(results), of_headline(results, results.significance).fits

    def described(name: str) -> str:
        if name == SPLINE.name or (name == WEIBULL.name and subject_of(results) == "equipment"):
            return ""
        if name == GOMPERTZ.name and (shape := fits[name].parameters["shape"].estimate or 0) > 0:
            doubling = math.log(2) * (fits[name].parameters["scale"].estimate or math.inf) / shape
            return f"Gompertz: the risk doubles every {cells.with_unit(number(doubling, 2), results)}."
        values = {
            key: "∞" if p.estimate is None else digits.amount(p)(p.estimate)
            for key, p in fits[name].parameters.items()
        }
        values["scale"] = cells.with_unit(values["scale"], results)
        return f"{capital(neutral_label(name))}: {listed(f'{key} {text}' for key, text in values.items())}."

    return " ".join(described(name) for name in answer.models if name in (answer.model, WEIBULL.name)).strip()


def risk(results: Results) -> str:
    answer = headline(results)
    if answer.model in (None, COX) or subject_of(results) == "sizes":
        return ""
    return _COURSES[answer.risk.shape].format(age=cells.age(number(answer.risk.turning_point, 2), results))
