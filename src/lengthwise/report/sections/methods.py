"""The methods that this report used, with their formulas, and the references."""

from lengthwise.models import FAMILIES
from lengthwise.report import extensions, regression
from lengthwise.report.document import Block, Bullets, Facts, Formula, Heading, Math, Paragraph
from lengthwise.report.ranking import label
from lengthwise.report.sections.bayes import runs, sampled
from lengthwise.report.words.numbers import capital
from lengthwise.results import Results
from lengthwise.results.models import AS_GOOD
from lengthwise.sampling import DESIGNS

_CURVES = {
    "empirical": "The empirical curve is the share of lives longer than each age. Its band is Clopper and "
    "Pearson’s.",
    "kaplan-meier": "The Kaplan–Meier curve has the beta-product band of Fay, Brittain and Proschan, whose "
    "lower limit falls as units leave observation.",
    "turnbull": "Turnbull’s curve is the nonparametric maximum of the likelihood, interpolated within its "
    "intervals. Its band is that of a binomial share with the variance from resampling, and is widened where "
    "few units are known to be alive or to have failed.",
}
_REFERENCES = (
    "Ahmad, S. P. and Ahmad, K. Bayesian analysis of Weibull distribution using R software.",
    "Kersey, J. and Oluyede, B. O. (2012). Theoretical properties of the length-biased inverse Weibull "
    "distribution. Involve 5(4).",
    "Lindley, D. V. (1980). Approximate Bayesian methods. Trabajos de Estadística 31.",
    "Shaban, S. A. and Boudrissa, N. A. The Weibull length biased distribution: properties and estimation.",
    "Sinha, S. K. (1986). Bayes estimation of the reliability function and hazard rate of a Weibull failure "
    "time distribution. Trabajos de Estadística 1(2), 47–56.",
    "A paper on estimating the reliability of the weighted Weibull law of Shahbaz et al. (2010). The copy "
    "that was used lacks its title and authors.",
)


def _prose(text: str) -> Paragraph:
    """Our own text, with mathematics between dollar signs."""
    return Paragraph([Math(part) if i % 2 else part for i, part in enumerate(text.split("$"))])


def _models(results: Results) -> list[Block]:
    names = [name for name in FAMILIES if name in results.models or name in (results.population or {})]
    return [
        Heading("Models"),
        _prose(
            "A lifetime $T$ has density $f$, distribution function $F$, reliability $R = 1 - F$ and hazard "
            "$f\\/R$. Below, $b$ is the shape, $s$ the scale and $z = t\\/s$."
        ),
        Facts([(capital(label(name)), [Math(f"display({FAMILIES[name].formula})")]) for name in names]),
    ]


def _fitting(results: Results) -> list[Block]:
    return [
        Heading("Fits and intervals"),
        _prose(
            "Each model is fitted by maximum likelihood. A time seen exactly contributes $L_i = f(t_i)$, and "
            "one known only to lie between $l_i$ and $u_i$ contributes $L_i = R(l_i) - R(u_i)$. With counts "
            "$n_i$ and entry ages $e_i$, the log-likelihood is"
        ),
        Formula("ell = sum_i n_i ln L_i / (R(e_i))"),
        _prose(
            "With $k$ parameters and $n$ units, AIC is $2 k - 2 ell$, BIC is $k ln n - 2 ell$, and AICc adds "
            "$2 k (k + 1) \\/ (n - k - 1)$ to AIC. A fit at a limit of its model, or with three parameters "
            "and fewer than ten events, is chosen only if there is no other. Where the leading model’s "
            "median lies far beyond the data, a tie in AIC goes to the shortest B10. A weighted or "
            "three-parameter law is set aside if its median is beyond the data and ten times that of every "
            "unweighted law. Standard errors come "
            "from the observed information."
        ),
        _prose(
            "Intervals come from the profile likelihood. With one or two parameters its signed root $r$ gets "
            "the small-sample correction $r^* = r + r^(-1) ln(u\\/r)$, in the form of Fraser, Reid and Wu "
            "for complete data and of Severini for any other. With two, the cut-off is "
            "also widened slightly for few events, as simulation showed it must be. With three, the "
            "cut-off is widened as for a normal linear model. With a parameter known there is no "
            "correction, and with the scale known, reliability gets a Wald interval on the logit scale. An "
            "interval is open-ended where the likelihood never falls far enough."
        ),
    ]


def _headline(results: Results) -> list[Block]:
    return [
        Heading("The figures on page one"),
        Paragraph(
            "The estimates come from the chosen model. An interval that took that model as true would be too "
            "narrow, since the same data chose it. So each interval runs from the lowest lower limit to the "
            "highest upper limit among the models that the data cannot rule out. A model whose AIC is within "
            f"{AS_GOOD:g} of the chosen one’s adds its whole interval. For one further behind, the excess is "
            "taken off its chi-square cut-off, so it adds less, or nothing. If the chosen model has one "
            "parameter, the best with two sets the standard, and a model with more counts only if it beats "
            "all those with two. With under three events, or if every model is rejected, no model is chosen "
            "and the figures assume none."
        ),
        Paragraph(
            "A life is marked as an extrapolation if the curve with no model does not reach it; the mean, "
            "if that curve does not fall to zero or much of the mean lies beyond the longest time. The risk "
            "is said to rise or fall only where the interval for a Weibull shape excludes 1. If the chosen "
            "model’s hazard turns, the ages before and after the turn are tested apart."
        ),
    ]


def _goodness(results: Results) -> list[Block]:
    if not any(fit.gof for fit in results.models.values()):
        return []
    return [
        Heading("Goodness of fit"),
        _prose(
            "Let $D$ be the nonparametric distribution function less the fitted one, over the ages "
            "observed. The Kolmogorov–Smirnov statistic is the largest $abs(D)$, and the other two are"
        ),
        Formula('"CvM" = n integral D^2 dif F, quad "AD" = n integral D^2 / (F R) dif F'),
        _prose(
            "Tables of these statistics give p-values that are far too large once parameters are "
            "estimated. So $B$ samples are simulated from each fit, recorded as the data were, and fitted "
            "afresh. If $m$ of them do as badly as the data, $p = (1 + m) \\/ (1 + B)$."
            + " With late entry, both curves are compared from the age by which a tenth of the units had "
            "entered." * bool(results.data.late_entries)
        ),
    ]


def _bias(results: Results) -> list[Block]:
    blocks: list[Block] = [
        Heading("Length bias"),
        _prose("Sampling in proportion to $t^c$ turns a population’s density $f$ into"),
        Formula("f_c (t) = (t^c f(t)) / (E(T^c))"),
        _prose(
            "The test fits $c = 0$ and $c = 1$ separately. Neither law contains the other, so chi-square "
            "does not apply, and the statistic is simulated under each fit. With $c$ free the law is a "
            "generalised gamma: then each likelihood-ratio test of $c$ is simulated, or with many events "
            "referred to chi-square, and the interval holds the values that such a test does not reject."
        ),
    ]
    return [*blocks, _prose(DESIGNS[results.sampling].method)] if results.population else blocks


def _onsets(results: Results) -> list[Block]:
    if not (results.stationarity and results.stationarity.tests):
        return []
    return [
        Heading("Entry ages"),
        _prose(
            "If lives began at a rate in proportion to $e^(theta a)$ at the time $a$ before recruitment, a "
            "unit that entered at the age $e_i$ contributes"
        ),
        Formula("(L_i e^(theta e_i)) / (integral e^(theta u) R(u) dif u)"),
        _prose(
            "The integral ends at twice the longest time. The likelihood ratio sets the likeliest model with "
            "a free $theta$ against the likeliest with $theta = 0$. Addona and Wolfson’s test compares the "
            "times before entry with those after it. The third test measures how far the entry ages’ "
            "distribution function is from being concave. Each has a share of the significance, the first "
            "nine tenths of it."
        ),
    ]


def _nonparametric(results: Results) -> list[Block]:
    free = results.nonparametric
    if free is None:
        return []
    blocks: list[Block] = [
        Heading("Estimates with no model"),
        Paragraph(
            f"{_CURVES[free.method]} The intervals of B10 and the median are read from that band. The mean "
            "gets Student’s interval, with Hall’s correction for skewness."
        ),
    ]
    if free.kernel:
        blocks += [
            _prose(
                'With the bandwidth $h = 1.06 thin min("SD", "IQR" \\/ 1.349) thin n^(-1\\/5)$, '
                "the kernel estimate is"
            ),
            Formula("R_K (t) = 1 / n sum_i Phi((t_i - t) / h)"),
            _prose(
                "The shrinkage estimate moves it towards the empirical curve, by the share "
                "$K = sqrt((n - 1\\/2) \\/ (n (n - 1)))$ of the gap."
            ),
        ]
    return blocks


def _bayes(results: Results) -> list[Block]:
    methods, blocks = {run.bayes.method for run in runs(results)}, list[Block]()
    if "quadrature" in methods:
        blocks.append(
            _prose(
                "The two-parameter models have the prior $1\\/s$, flat in the shape, and their posteriors "
                "are integrated numerically. Lindley’s (1980) approximation uses the full covariance; the "
                "diagonal form is Sinha’s (1986), which drops the cross terms and so depends on the unit "
                "of time."
            )
        )
    if "metropolis-hastings" in methods:
        blocks.append(
            Paragraph(
                f"The posterior of {sampled(results)} is sampled by Metropolis–Hastings, with proposals that "
                "do not depend on the chain’s position. Convergence is judged by the rank-normalised split "
                "R-hat and the effective sample size. The plug-in estimates are the posterior medians."
            )
        )
    if results.known_shape_bayes:
        blocks.append(
            _prose(
                "With the Weibull’s shape known, $alpha = s^b$ has the prior $alpha^(-2 c)$, which is "
                "Jeffreys’ at $c = 1\\/2$. The LINEX loss is $e^(a d) - a d - 1$, where $d$ is the "
                "estimate’s relative error."
            )
        )
    return [Heading("Bayesian estimates"), *blocks] if blocks else []


def methods(results: Results) -> list[Block]:
    parts = (
        _models,
        _fitting,
        _headline,
        extensions.method,
        _goodness,
        regression.method,
        _bias,
        _onsets,
        _nonparametric,
        _bayes,
    )
    return [
        *(block for part in parts for block in part(results)),
        Heading("References"),
        Bullets(_REFERENCES),
    ]
