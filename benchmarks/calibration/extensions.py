"""Limited populations, thresholds and mixtures: how often they lead, and page one where they hold."""

from dataclasses import replace
from itertools import product

import numpy as np
from headline import answers_of, shown
from studies import study
from tables import Cell, Column, Table

import lengthwise
from lengthwise import Sample
from lengthwise.analysis.answers import Answer
from lengthwise.analysis.risk import risk
from lengthwise.estimation.intervals.targets import quantile_target, reliability_target
from lengthwise.numerics import quiet
from lengthwise.sample import Array
from lengthwise.streams import stream

LIMITED, THRESHOLD, MIXTURE = EXTENSIONS = ("limited-weibull", "threshold-weibull", "weibull-mixture")
REPLICATES = 39
"""The fewest with which the evidence has its level. More would find a true extension a little more often."""
TRUTHS = {
    "30% can fail": (LIMITED, {"shape": 1.5, "scale": 100, "fraction": 0.3}),
    "1% can fail": (LIMITED, {"shape": 0.5, "scale": 10, "fraction": 0.01}),
    "threshold": (THRESHOLD, {"shape": 1.5, "scale": 100, "threshold": 50}),
    "mixture": (MIXTURE, {"shape": 1, "scale": 30, "fraction": 0.25, "shape_2": 4, "scale_2": 200}),
}
STUDIES = [("never", 23), ("never", 100), (180, 100)]


def _answers(drawn: list[Sample], cell: Cell) -> list[Answer]:
    """Checked against the public function: on the first sample, and the first in which an extension leads."""
    pilot = study("gamma", "complete", 300, stream(0, "pilot"))
    answers = answers_of(drawn, pilot, replicates=REPLICATES)[0]
    for row in [0, *[row for row, answer in enumerate(answers) if answer.model in EXTENSIONS][:1]]:
        public = lengthwise.headline(drawn[row], replicates=REPLICATES, seed=row)
        assert public.model == answers[row].model, (cell, row)
    return answers


def false_alarms(cell: Cell, samples: int) -> Array:
    rng = stream(0, "false-alarms", *cell)
    answers = _answers([study(*cell, rng) for _ in range(samples)], cell)
    leads = np.array([[answer.model == name for name in EXTENSIONS] for answer in answers])
    return np.c_[leads.any(axis=1), leads]


@quiet
def coverage(cell: Cell, samples: int) -> Array:
    (model, parameters), (_, end, n) = TRUTHS[cell[0]], cell
    law, rng = lengthwise.distribution(model, **parameters), stream(0, "extensions", *cell)
    lives, end = law.rvs((samples, n), rng), np.inf if end == "never" else end
    drawn = [Sample.right_censored(np.minimum(row, end), row <= end).collapsed() for row in lives]
    age = float(law.ppf(law.cdf(np.inf) / 4))
    targets = [*map(quantile_target, (0.1, 0.5)), reliability_target(age)]
    truth = np.array([*law.ppf([0.1, 0.5]), law.sf(age)])

    def holds(answer: Answer) -> Array:
        lower, upper = shown(answer, targets).T
        return ~((lower > truth) | (upper < truth))

    rows = []
    for answer in _answers(drawn, cell):
        covered = holds(replace(answer, fits=answer.fits[:1], also=()) if answer.fits else answer)
        covered = covered if covered.all() else holds(answer)  # the other models can only widen it
        hump = bool(answer.fits) and risk(answer.fits[0]).shape == "hump" if model == THRESHOLD else np.nan
        finite = np.isfinite(truth)
        never = np.nan if finite.all() else covered[~finite].all()
        rows.append([*np.where(finite, covered, np.nan), never, answer.model == model, not answer.fits, hump])
    return np.array(rows)


TABLES = [
    Table(
        "false-alarms",
        "Limited populations, thresholds and mixtures that are not there",
        "How often one of them leads page one, though the truth is a plain model.",
        ["True model", "Data", "n"],
        [
            (truth, *design)
            for truth in ("weibull", "lognormal", "gamma")
            for design in [*product(["complete", "censored"], [20, 100, 1000]), ("80% stopped", 200)]
        ],
        [Column("any", 0, 6.5), Column("limited"), Column("threshold"), Column("mixture")],
        500,
        false_alarms,
    ),
    Table(
        "extensions",
        "Page one with a limited population, a threshold or a mixture",
        "How often the 95% interval holds the truth, and how often the true model leads. Where 30% can fail "
        "they have shape 1.5 and scale 100; where 1%, shape 0.5 and scale 10. The threshold is 50, before a "
        "Weibull of shape 1.5 and scale 100, whose risk only rises. A quarter of the mixture has shape 1 and "
        "scale 30, and the rest shape 4 and scale 200. Reliability (R) is taken where a quarter of those "
        "that can fail have done so. A life that does not exist is allowed for if it has no upper limit. "
        "No aim is set for that: until failures are seen to die away, page one extrapolates, and says so.",
        ["Truth", "Stopped at", "n"],
        [
            ("30% can fail", 300, 50),
            ("30% can fail", 300, 200),
            ("30% can fail", 150, 200),
            ("1% can fail", 500, 3000),
            *((truth, *design) for truth in ("threshold", "mixture") for design in STUDIES),
        ],
        [
            *(Column(name, 93) for name in ("B10", "median", "R")),
            Column("allows for a life that does not exist"),
            Column("true model leads"),
            Column("no model"),
            Column("risk said to rise and then fall", 0, 5),
        ],
        400,
        coverage,
    ),
]
