"""Published figures against recomputed ones, and the papers' simulation studies."""

from collections import Counter

from lengthwise import __version__
from lengthwise.replication.papers import (
    length_biased_inverse_weibull,
    length_biased_weibull,
    linex,
    sinha,
    weighted_weibull,
)
from lengthwise.replication.records import Paper, Replication, Score
from lengthwise.replication.sources import SEED

_PAPERS = (length_biased_weibull, length_biased_inverse_weibull, weighted_weibull, sinha, linex)


def _score(paper: Paper, kind: str) -> Score:
    found = Counter(entry.verdict for each in paper.exhibits if each.kind == kind for entry in each.entries)
    return Score(
        reproduces=found["reproduces"], differs=found["differs"], cannot_be_checked=found["cannot be checked"]
    )


def run() -> Replication:
    """Check every paper and run its simulations. The result holds all that the report needs."""
    papers = [module.check() for module in _PAPERS]
    scoreboard = {paper.key: {kind: _score(paper, kind) for kind in ("table", "claims")} for paper in papers}
    return Replication(version=__version__, seed=SEED, scoreboard=scoreboard, papers=papers)
