"""How a log of repairs is analysed."""

from lengthwise.report.blocks import Drawn, prose
from lengthwise.report.document import Block, Bullets, Formula, Heading
from lengthwise.report.words.vocabulary import kept
from lengthwise.results import Results

_REFERENCES = (
    "Crow, L. H. (1974). Reliability analysis for complex, repairable systems. In Reliability and Biometry, "
    "379–410. SIAM.",
    "Lawless, J. F. and Nadeau, C. (1995). Some simple robust methods for the analysis of recurrent events. "
    "Technometrics 37, 158–168.",
    "Pitman, E. J. G. (1937). Significance tests which may be applied to samples from any populations. II. "
    "Supplement to the Journal of the Royal Statistical Society 4, 225–232.",
)


def methods(results: Results, drawn: Drawn) -> list[Block]:
    if not results.repairs:
        return []
    return [
        Heading("Repairs"),
        prose(
            "The mean cumulative function adds $d \\/ Y$ at each age with $d$ repairs among $Y$ systems "
            "watched. Its band is the wider of an exact interval for a count and, from five systems up, a "
            "$t$ interval on the log scale with Lawless and Nadeau’s robust variance."
        ),
        prose(
            "The test of trend adds up how far each repair lies from the middle of its watch, as Laplace’s "
            "does. It compares that sum with its values over all orders of each system’s gaps, by Pitman’s "
            "moments, so it assumes neither random repairs nor systems that are alike. A repair that ended "
            "a watch is left out of it. Systems that start new can show a trend though every repair renews "
            "them, so several systems’ trend is checked in their finished gaps alone. The power law expects "
            "this many repairs by age $t$:"
        ),
        Formula('mu(t) = (t / "scale")^"shape"'),
        prose(
            "It is fitted by maximum likelihood, and the p-value of Crow’s test of fit is simulated. Where "
            "it is rejected, the rate is taken as constant within spans of age, each with about $sqrt(N)$ "
            "of the $N$ repairs. The intervals of the present and the future draw the parameters first. "
            "They are widened for irregular gaps and unlike systems. They also span other rates, with a "
            "logarithm that is linear in $t$, or in $t$ and $ln t$, so far as AIC supports them."
        ),
        prose(
            "Systems are compared by giving each a gamma multiplier of its rate. Groups are compared by an "
            "$F$ test on their systems’ repairs, over those expected at the same ages."
        ),
        Bullets([*map(kept, _REFERENCES)]),
    ]
