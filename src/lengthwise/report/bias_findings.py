"""The length-bias verdicts in words, and the caveat that goes beside every one."""

from lengthwise.report.findings import agree, the
from lengthwise.report.numbers import capital, p_equals, percent
from lengthwise.report.standing import AS_GOOD, BIASED, label, of_sample
from lengthwise.results import Results
from lengthwise.results.checks import LengthBias

VERDICTS = {
    "favours-biased": "favours length bias",
    "favours-unbiased": "favours no bias",
    "neither-fits": "neither fits",
    "inconclusive": "inconclusive",
}
# The weighted Weibull is itself weighted, and the generalised gamma contains the length-biased laws.
_UNBIASED = ("weibull", "inverse-weibull", "exponential", "lognormal", "gamma")


def short(test: LengthBias) -> str:
    return "not tested" if test.reason else VERDICTS[test.verdict]


def verdict(parent: str, test: LengthBias, level: float) -> str:
    start = f"Assuming {'an' if parent[0] == 'i' else 'a'} {label(parent)} population,"
    if test.reason:
        return f"{start} the test could not be run."
    power = (
        "" if test.power is None else f"real length bias would be detected {percent(test.power)} of the time"
    )
    if test.verdict == "neither-fits":
        return f"{start} neither the plain nor the biased law fits, so the test says nothing about sampling."
    if test.verdict == "inconclusive":
        return f"{start} the test is inconclusive" + (f"; {power}." if power else ".")
    p = test.p_unbiased if test.verdict == "favours-biased" else test.p_biased
    evidence = p_equals(p, level) + ("" if test.power is None else f", power {percent(test.power)}")
    return f"{start} the test {VERDICTS[test.verdict]} ({evidence})."


def rivals(results: Results) -> list[str]:
    """The models with no bias in them that fit as well as the better length-biased one."""
    standing = of_sample(results, results.significance)
    biased = [standing.aic[name] for name in standing.aic if name.startswith("length-biased")]
    beaten = [parent for parent, test in results.length_bias.items() if test.verdict == "favours-biased"]
    return [
        name
        for name, aic in standing.aic.items()
        if biased and name in _UNBIASED and name not in beaten
        if aic <= min(biased) + AS_GOOD and not standing.rejected(name)
    ]


def caveat(results: Results) -> str:
    text = "Times alone cannot prove or rule out biased sampling: the test only compares shapes."
    if names := rivals(results):
        text += f" {capital(the(names))} {agree(names, 'fits', 'fit')} as well with no bias at all."
    if results.sampling in BIASED:
        text += " The correction rests on the declared design, not on this test."
    return text


def only_a_shape(results: Results) -> str:
    """Keeps a biased model's name from being read as a finding about the sampling."""
    if results.sampling == "unbiased":
        return "The sampling is declared unbiased, so a length-biased model here is only a shape."
    if results.sampling == "unknown" and (results.best or "").startswith("length-biased"):
        return f"The {label(results.best or '')} serves as a shape: no figure is corrected for bias."
    return ""


def summary(results: Results) -> str:
    tests = results.length_bias
    if all(test.reason for test in tests.values()):
        parts = [only_a_shape(results), "The test could not be run." if tests else "Not tested."]
    else:
        verdicts = [verdict(parent, test, results.significance) for parent, test in tests.items()]
        parts = [only_a_shape(results), *verdicts, caveat(results)]
    return " ".join(filter(None, parts))
