"""The findings, in sentences that someone who is no statistician can act on."""

from lengthwise.report import cells
from lengthwise.report.document import Callout
from lengthwise.report.numbers import (
    capital,
    count,
    given,
    level,
    listed,
    number,
    p_equals,
    recorded,
    sentence,
)
from lengthwise.report.standing import (
    CURVES,
    NONPARAMETRIC,
    Standing,
    cautions,
    headline_life,
    label,
    leading,
    of_population,
)
from lengthwise.results import Counts, Results
from lengthwise.results.models import AS_GOOD, Fitted, Hazard
from lengthwise.sampling import DESIGNS


def the(names: list[str]) -> str:
    """Such as "the gamma and the lognormal"."""
    return listed(f"the {label(name)}" for name in names)


def agree(names: list[str], one: str, several: str) -> str:
    return one if len(names) == 1 else several


def curve_name(results: Results) -> str:
    return CURVES[results.nonparametric.method] if results.nonparametric else "nonparametric"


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
    if data.shortest is not None and data.longest is not None:
        first, last = recorded(data.shortest), recorded(data.longest)
        if first == last:
            first, last = given(data.shortest), given(data.longest)
        span = f"Every time is {last}" if first == last else f"Times run from {first} to {last}"
        text += f" {cells.with_unit(span, results)}."
    return text


def _instead(results: Results) -> str:
    """What page one offers in place of a model's figures."""
    if not results.population:
        return f"The figures below assume no model: they are {curve_name(results)} estimates."
    if headline_life(results, results.significance):
        return "The figures below are corrected for the sampling, but assume no model."
    reason = sentence(results.population[NONPARAMETRIC].reason or "it has no estimate")
    return f"Nor can the population be estimated without one, so no lives are given. {reason}"


def _no_model(results: Results, standing: Standing[Fitted]) -> Callout:
    if not results.data.events:
        text = (
            "No lifetime has been seen to end, so no model can be fitted. The data show only that each "
            "unit lasted at least as long as it was watched."
        )
        return Callout("No events: the lifetime cannot be estimated", [text], "bad")
    reasons = dict.fromkeys(sentence(fit.reason) for fit in standing.fits.values() if fit.reason)
    text = " ".join([*list(reasons)[:1], _instead(results)])
    return Callout("No model could be fitted", [text], "bad")


def _all_rejected(results: Results, standing: Standing[Fitted], best: str) -> Callout:
    rejected = [name for name in standing.aic if standing.rejected(name)]
    spared = [name for name in standing.aic if name not in rejected]
    p = p_equals(standing.p(best), standing.level)
    if len(standing.aic) == 1:
        text = f"The Anderson–Darling test rejects the {label(best)}, the only model fitted ({p})."
    else:
        which = f"{len(rejected)} of the {len(standing.aic)}" if spared else f"all {len(rejected)}"
        text = (
            f"The Anderson–Darling test rejects {which.replace('all 2', 'both')} fitted models at the "
            f"{level(standing.level)} level, even the {label(best)}, which ranks first ({p})."
        )
    if spared:
        text += f" That leaves {the(spared)}, with no regular fit to rely on."
    text += f"{_unfitted(standing)} {_instead(results)}"
    return Callout("No model fits these data", [text], "bad")


def _unfitted(standing: Standing[Fitted]) -> str:
    """Why there is no fit, where that is so of most models."""
    reasons = [fit.reason or "" for fit in standing.fits.values() if fit.status == "no-fit"]
    if len(reasons) < len(standing.aic):
        return ""
    return f" {count(len(reasons), 'model')} could not be fitted. {sentence(reasons[0])}"


def _fit(standing: Standing[Fitted], best: str) -> str:
    p, doubts = standing.p(best), standing.doubts(best)
    if p is None:
        return "Its fit could not be tested, so judge it by the plot."
    passed = f"the Anderson–Darling test ({p_equals(p, standing.level)})"
    if doubts:
        failed = listed(f"the {test} test ({p_equals(q, standing.level)})" for test, q in doubts.items())
        return f"It passes {passed}, but fails {failed}."
    if p < 2 * standing.level:
        return f"It passes {passed}, but only narrowly."
    return f"The data are consistent with it: it passes {passed}."


def _rivals(standing: Standing[Fitted], best: str) -> str:
    others = [name for name in standing.aic if name != best]
    if peers := standing.peers(best):
        return f"{capital(the(peers))} {agree(peers, 'does', 'do')} about as well."
    if not others:
        return "No other model was fitted to compare it with."
    if all(standing.rejected(name) for name in others):
        return "Every other fitted model is rejected."
    return "It ranks clearly ahead of the other models that pass" + (
        ", apart from fits at a limit." if any(standing.fits[n].status != "ok" for n in others) else "."
    )


def beyond_reach(results: Results) -> bool:
    """Whether even B10 and the median are extrapolations, so that they should not lead the page."""
    life = headline_life(results, results.significance)
    return life is not None and life.b10.extrapolated and life.median.extrapolated


def verdict(results: Results) -> Callout:
    """Which model to use, and whether it really fits."""
    standing = leading(results, results.significance)
    best = standing.best
    if best is None:
        return _no_model(results, standing)
    if standing.rejected(best):
        return _all_rejected(results, standing, best)
    text = f"{_fit(standing, best)} {_rivals(standing, best)}{_unfitted(standing)}"
    if standing.fits[best].status == "boundary":
        text += f" {sentence(standing.fits[best].reason or 'the fit lies at a limit of the model')}"
    # A model can pass for want of power, while a rejected one describes the data far better.
    closer = [
        n for n, aic in standing.aic.items() if aic < standing.aic[best] - AS_GOOD and standing.rejected(n)
    ]
    if closer:
        text += f" The {label(closer[0])} is rejected yet has a clearly better AIC, so compare the two."
    name = f"{label(best)} model"
    if beyond_reach(results):
        text = f"Within the ages observed, the {name} ranks first. {text}"
        return Callout("These data show reliability so far, but not the typical life", [text], "warning")
    if standing.doubts(best) or closer:
        return Callout(f"The {name} is the best, but its fit is doubtful", [text], "warning")
    if standing.p(best) is None:
        return Callout(f"The {name} ranks first, untested", [text], "warning")
    title = f"Use the {name}" + " for the population" * bool(results.population)
    if cautions(results, results.significance) or standing.fits[best].status == "boundary":
        return Callout(f"{title}, with care", [text])
    return Callout(title, [text], "good")


def parameters(results: Results) -> str:
    """Of the model to use, and of the Weibull that readers know, if that passes too."""
    standing = leading(results, results.significance)
    if standing.usable is None:
        return ""

    def described(name: str) -> str:
        found = standing.fits[name].parameters.items()
        units = {"scale": results.unit}
        values = listed(f"{key} {cells.in_words(p, '∞', units.get(key))}" for key, p in found)
        return f"{capital(label(name))}: {values}."

    familiar = ["weibull"] if "weibull" in standing.aic and not standing.rejected("weibull") else []
    text = " ".join(map(described, dict.fromkeys([standing.usable, *familiar])))
    return f"{text} In brackets: {level(results.confidence)} intervals."


def _trend(hazard: Hazard, results: Results) -> str:
    """The hazard's course over the ages observed: a turn outside them is no finding."""
    turn, data = hazard.turning_point, results.data
    rises, falls = "rises with age", "falls with age"
    if hazard.shape in ("constant", "increasing", "decreasing"):
        return {"increasing": rises, "decreasing": falls}.get(hazard.shape, "is the same at every age")
    first, then = (rises, falls) if hazard.shape == "hump" else (falls, rises)
    if turn is None:
        return f"first {first.split()[0]} and then {then.split()[0]}"
    if turn >= (data.longest or turn):
        return first
    if turn <= (data.shortest or 0):
        return then
    age = cells.with_unit(number(turn, 3), results) if results.unit else f"age {number(turn, 3)}"
    return f"{first.split()[0]} until about {age} and then {then.split()[0]}"


def risk(results: Results) -> str:
    """How the risk changes with age, and whether the models that fit as well say the same."""
    standing = leading(results, results.significance)
    if results.population:
        hazards = {name: fit.hazard for name, fit in results.population.items() if fit.hazard}
    else:
        hazards = {name: fit.properties.hazard for name, fit in results.models.items() if fit.properties}
    best = standing.best
    if best is None or best not in hazards:
        return ""
    trends = {name: _trend(hazard, results) for name, hazard in hazards.items()}
    if standing.rejected(best):
        return f"Not established, since no model fits. Under the {label(best)}, the risk {trends[best]}."
    if best == "exponential":
        return "The exponential model assumes the same risk at every age. That it fits is no proof of this."
    text = f"Over the ages observed, the {label(best)} model says that a survivor’s risk {trends[best]}."

    def course(name: str) -> list[str]:
        return [word for word in trends[name].split() if word in ("rises", "falls")]

    dissent = [name for name in standing.peers(best) if name in trends and course(name) != course(best)]
    if dissent:
        other = "exponential" if "exponential" in dissent else dissent[0]
        doubt = "the later ages" if course(other)[:1] == course(best)[:1] else "this"
        text += f" The data do not settle {doubt}: under the {label(other)}, which does as well,"
        text += f" it {trends[other]}."
    return text


def design(results: Results) -> str:
    """What a declared bias means."""
    return DESIGNS[results.sampling].meaning


def likelihood(results: Results) -> str:
    """Which of the two likelihoods corrected the sample."""
    if not of_population(results, results.significance).aic:
        return ""
    return DESIGNS[results.sampling].correction(censored=results.data.exact < results.data.n)


def groups(results: Results) -> str:
    """Whether the groups differ."""
    if not results.groups:
        return ""
    if len(results.groups) == 1:
        return "There is only one group, so nothing to compare."
    n, comparison, threshold = len(results.groups), results.comparison, results.significance
    tests = (
        {"log-rank": comparison.log_rank, "likelihood ratio": comparison.likelihood_ratio}
        if comparison
        else {}
    )
    ps = {name: test.p for name, test in tests.items() if test and test.p is not None}
    evidence = "; ".join(f"{name} {p_equals(p, threshold)}" for name, p in ps.items())
    low = [p < threshold for p in ps.values()]
    if not ps:
        return f"The {n} groups could not be compared."
    if all(low):
        return f"The {n} groups do not all have the same lifetimes ({evidence})."
    if any(low):
        return f"The {n} groups may differ: one test says so and the other does not ({evidence})."
    return f"No difference between the {n} groups is shown ({evidence}), which does not prove them alike."
