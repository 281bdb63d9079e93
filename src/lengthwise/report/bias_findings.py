"""The length-bias verdicts in words, and the caveat that goes beside every one."""

from lengthwise.models import FAMILIES
from lengthwise.report.findings import agree, the
from lengthwise.report.numbers import capital, listed, p_equals, percent
from lengthwise.report.standing import label, of_sample
from lengthwise.results import Results
from lengthwise.results.checks import LengthBias
from lengthwise.results.models import AS_GOOD
from lengthwise.sampling import DESIGNS

VERDICTS = {
    "favours-biased": "favours length bias",
    "favours-unbiased": "favours unbiased sampling",
    "neither-fits": "neither fits",
    "inconclusive": "inconclusive",
}


def short(test: LengthBias) -> str:
    return "not tested" if test.reason else VERDICTS[test.verdict]


def _outcome(test: LengthBias, level: float) -> str:
    if test.reason:
        return "the test could not be run"
    if test.verdict == "neither-fits":
        return "neither the plain nor the biased law fits, so the test says nothing about sampling"
    if test.verdict == "inconclusive":
        detects = f"; it would detect real length bias {percent(test.power or 0)} of the time"
        return "the test is inconclusive" + detects * (test.power is not None)
    p = test.p_unbiased if test.verdict == "favours-biased" else test.p_biased
    evidence = p_equals(p, level) + ("" if test.power is None else f", power {percent(test.power)}")
    return f"the test {VERDICTS[test.verdict]} ({evidence})"


def verdicts(results: Results) -> str:
    """A sentence for each parent, or one for both where they say the same."""
    parents: dict[str, list[str]] = {}
    for parent, test in results.length_bias.items():
        name = f"{'an' if parent[0] == 'i' else 'a'} {label(parent)}"
        parents.setdefault(_outcome(test, results.significance), []).append(name)
    return " ".join(f"Assuming {listed(names, 'or')} population, {text}." for text, names in parents.items())


def rivals(results: Results) -> list[str]:
    """The models with no bias in them that fit as well as the better length-biased one."""
    standing = of_sample(results, results.significance)
    biased = [standing.aic[name] for name in standing.aic if FAMILIES[name].bias]
    beaten = [parent for parent, test in results.length_bias.items() if test.verdict == "favours-biased"]
    return [
        name
        for name, aic in standing.aic.items()
        if biased and FAMILIES[name].unweighted and name not in beaten
        if aic <= min(biased) + AS_GOOD and not standing.rejected(name)
    ]


def caveat(results: Results) -> str:
    text = "Times alone cannot prove or rule out biased sampling: the test only compares shapes."
    if names := rivals(results):
        subject = f"{capital(the(names))} {agree(names, 'fits', 'fit')}"
        text += f" {subject} about as well or better, with no bias."
    if results.population:
        text += " The correction rests on the declared design, not on this test."
    return text


def only_a_shape(results: Results) -> str:
    """Keeps a biased model's name from being read as a finding about the sampling."""
    design = DESIGNS[results.sampling]
    if design.declared and not design.bias:
        return "The sampling is declared unbiased, so a length-biased model here is only a shape."
    if not design.declared and results.best and FAMILIES[results.best].bias:
        return f"The {label(results.best or '')} serves as a shape: no figure is corrected for bias."
    return ""


def summary(results: Results) -> str:
    tests = results.length_bias
    if all(test.reason for test in tests.values()):
        parts = [only_a_shape(results), "The test could not be run." if tests else "Not tested."]
    else:
        parts = [verdicts(results), caveat(results), only_a_shape(results)]
    return " ".join(filter(None, parts))
