"""Logs of repairs: the level of the tests, and the coverage of what page one shows."""

from functools import cache
from itertools import product

import numpy as np
from scipy import special
from tables import Cell, Column, Table

from lengthwise.analysis.repairs.records import mean_repairs, shape
from lengthwise.repairs.differences import compare_groups
from lengthwise.repairs.log import RepairLog
from lengthwise.repairs.mean_function import MeanFunction
from lengthwise.repairs.outlook import Outlook
from lengthwise.repairs.trend import FEWEST_REPAIRS, trend_test
from lengthwise.results.base import Estimate
from lengthwise.sample import Array
from lengthwise.streams import stream

HORIZON, AGE = 0.25, 0.5
"""Of the forecast and of the band. The mean watch is 1."""
REPLICATES = 199
CLOCKS = {
    "steady": lambda t: t,
    "shape 0.6": lambda t: t**0.6,
    "shape 2": lambda t: t**2,
    "bathtub": lambda t: (t**0.4 + t**4) / 2,
    "levels off": lambda t: np.tanh(2 * t) * 0.7 + 0.325 * t,
}
"""The repairs expected by each age, as a share of those by age 1."""
GRID = np.linspace(0, 1.75**0.25, 2000) ** 4
tabulated = cache(lambda clock: CLOCKS[clock](GRID))


def gaps_of(kind: str, size: tuple[int, int], rng: np.random.Generator) -> Array:
    """With mean 1, a row for each system. Bursts hold two repairs on average."""
    if kind == "bursts":
        within = rng.random(size) < 0.5
        within[:, 0] = False
        return rng.exponential(2, size) * np.where(within, 1e-4, 1)
    if kind == "lognormal":
        return rng.lognormal(-0.5, 1, size)
    shape = {"random": 1, "irregular": 0.7, "irregular, under way": 0.7, "regular": 2, "wear": 3.5}[kind]
    gaps = rng.weibull(shape, size)
    if kind == "irregular, under way":  # The first is what remains of a length-biased gap.
        gaps[:, 0] = rng.random(size[0]) * rng.gamma(1 + 1 / shape, size=size[0]) ** (1 / shape)
    return gaps / special.gamma(1 + 1 / shape)


class Study:
    """Gaps of one kind on the clock of the expected repairs. Several systems are watched for 0.5 to 1.5."""

    def __init__(
        self, clock: str, gaps: str, systems: int, each: float, frailty: float, rng: np.random.Generator
    ) -> None:
        mean = CLOCKS[clock]
        end = rng.uniform(0.5, 1.5, systems) if systems > 1 else np.ones(1)
        rate = each * (rng.gamma(1 / frailty, frailty, systems) if frailty else np.ones(systems))
        size = int(2 * (rate * mean(end + HORIZON)).max()) + 40
        ticks = gaps_of(gaps, (systems, size), rng).cumsum(axis=1) / rate[:, None]
        ages = np.interp(ticks, tabulated(clock), GRID, right=np.inf)
        seen = ages <= end[:, None]
        self.log = RepairLog.of(ages[seen], np.nonzero(seen)[0], end)
        self.to_come = int((~seen & (ages <= end[:, None] + HORIZON)).sum())
        self.mtbf = 1 / np.mean(rate * (mean(end + 1e-6) - mean(end)) / 1e-6)


def studies(cell: Cell, samples: int, *task: str) -> list[Study]:
    rng, found = stream(0, "repairs", *task, *cell), list[Study]()
    while len(found) < samples:
        if (study := Study(*cell, rng)).log.repairs > FEWEST_REPAIRS:
            found.append(study)
    return found


def trends(cell: Cell, samples: int) -> Array:
    found = []
    for study in studies(("steady", *cell[:-1]), samples, cell[-1]):
        log = study.log
        if cell[-1] == "last repair":
            log = RepairLog.of(log.time, log.system, np.where(log.counts > 0, np.nan, log.end))
        if log.within_watch.repairs >= FEWEST_REPAIRS:
            trend = trend_test(log)
            found.append([trend.verdict != "steady", trend.laplace_p < 0.05])
    return np.array(found, dtype=float)


def new_fleets(cell: Cell, samples: int) -> Array:
    found = [trend_test(study.log) for study in studies(("steady", *cell), samples, "new")]
    return np.array([[trend.is_shown, trend.verdict != "steady"] for trend in found], dtype=float)


@cache
def true_mean(clock: str, gaps: str, each: float, frailty: float) -> float:
    """At AGE. Gaps that are not random move it off the clock, so it is found from very many systems."""
    if gaps == "random":
        return float(each * CLOCKS[clock](AGE))
    return float(
        (Study(clock, gaps, 20_000, each, frailty, stream(0, "truth")).log.time <= AGE).sum() / 20_000
    )


def holds(estimate: Estimate, truth: float) -> bool:
    return (estimate.lower or 0) <= truth <= (estimate.upper or np.inf)


def coverage(cell: Cell, samples: int) -> Array:
    clock, gaps, _, each, frailty = cell
    truth, found = {"steady": 1, "shape 0.6": 0.6, "shape 2": 2}.get(clock), []
    for seed, study in enumerate(studies(cell, samples)):
        outlook = Outlook.of(study.log, 0.05, REPLICATES, seed)
        law, forecast = outlook.power_law, outlook.forecast(HORIZON, 0.95)
        found.append(
            [
                holds(mean_repairs(outlook, np.array([AGE]), 0.95)[0], true_mean(clock, gaps, each, frailty)),
                holds(shape(law, 0.95, outlook), truth) if law and truth else np.nan,
                holds(outlook.time_between_failures(0.95), study.mtbf),
                forecast.lower <= study.to_come <= forecast.upper,
                holds(shape(law, 0.95), truth) if law and truth else np.nan,
                outlook.rate is not outlook.power_law,
            ]
        )
    return np.array(found, dtype=float)


def differences(cell: Cell, samples: int) -> Array:
    found = []
    for seed, study in enumerate(studies(("shape 2", *cell), samples, "differences")):
        log, group = study.log, np.arange(cell[1]) % 3 == 0
        test, ratios = compare_groups(log.counts, MeanFunction.of(log).expected(), 1 * group, 0, 0.95)
        differ = np.nan if cell[3] else Outlook.of(log, 0.05, REPLICATES, seed).systems_differ
        found.append([differ, test.p < 0.05 if test else np.nan, holds(ratios[1], 1)])
    return np.array(found, dtype=float)


KEYS = ["Gaps", "Systems", "Repairs each", "Variance of their rates"]
FLEETS = [(1, 10, 0), (1, 40, 0), (5, 10, 0.5), (20, 8, 0.5)]
COVERED = ["band", "shape", "time between failures now", "forecast"]
OTHERS = [Column("Poisson profile of the shape"), Column("power law rejected")]
TABLES = [
    Table(
        "repair-trends",
        "Level of the test of trend in repairs",
        "How often the 5% test finds a trend in steady systems. Irregular gaps are Weibull with shape 0.7, "
        "and regular ones with shape 2.",
        [*KEYS, "Watched until"],
        [
            *(
                (gaps, *fleet, "a fixed age")
                for gaps, fleet in product(["random", "irregular", "lognormal", "regular", "bursts"], FLEETS)
            ),
            *((gaps, 40, 1.2, 0.5, "a fixed age") for gaps in ("random", "bursts")),
            *(
                (gaps, *fleet, "last repair")
                for gaps, fleet in product(["random", "irregular", "bursts"], [(1, 20, 0), (6, 25, 0.5)])
            ),
        ],
        [Column("trend test", 3.5, 6.5), Column("Laplace test")],
        2000,
        trends,
    ),
    Table(
        "repair-new-fleets",
        "Trends in new fleets that do not age",
        "Every repair renews its system, but the fleet's rate moves at first. How often page one says that "
        "failures are coming faster or slower, and how often at least that they have so far. Gaps of wear "
        "are Weibull with shape 3.5.",
        KEYS,
        [
            (gaps, *fleet, 0)
            for gaps, fleet in product(["irregular", "lognormal", "wear"], [(10, 2), (40, 1.2), (200, 8)])
        ],
        [Column("are coming", 0, 6.5), Column("have so far")],
        2000,
        new_fleets,
    ),
    Table(
        "repair-intervals",
        "Page one for a log of repairs",
        "How often the 95% intervals hold the truth, after the test of fit. The band is taken at half the "
        "mean watch, and the forecast covers a quarter of it. In the last three rows systems start new, so "
        "their gaps alone move the early rate. The true shape is that of the ageing, without that effect.",
        ["Rate", *KEYS],
        [
            *((clock, "random", *fleet) for clock, fleet in product(["shape 0.6", "shape 2"], FLEETS)),
            ("shape 2", "random", 5, 2, 0),
            ("shape 2", "random", 40, 1.2, 0.5),
            *(
                ("steady", gaps, *fleet)
                for gaps, fleet in product(["irregular, under way", "bursts"], FLEETS)
            ),
            ("steady", "irregular", 20, 8, 0.5),
            ("steady", "regular", 20, 8, 0.5),
            ("shape 2", "irregular", 20, 8, 0.5),
        ],
        [*(Column(name, 93) for name in COVERED), *OTHERS],
        1000,
        coverage,
    ),
    Table(
        "repair-other-rates",
        "Page one for repairs that follow no power law",
        "The same, where the rate is a bathtub, or falls and then levels off.",
        ["Rate", *KEYS],
        [
            (clock, "random", *fleet)
            for clock, fleet in product(["bathtub", "levels off"], [(1, 40, 0), (1, 300, 0), (20, 8, 0.5)])
        ],
        [*(Column(name, 93) for name in COVERED), *OTHERS],
        1000,
        coverage,
    ),
    Table(
        "repair-differences",
        "Differences between repaired systems",
        "How often systems that are alike are said to differ, and how often two groups of one kind are. A "
        "third of the systems are in one group.",
        KEYS,
        [
            (gaps, *fleet, frailty)
            for gaps, fleet, frailty in product(["random", "bursts"], [(6, 15), (40, 2)], [0, 0.5])
        ],
        [Column("systems differ", 0, 6.5), Column("groups differ", 0, 6.5), Column("ratio covered", 93)],
        2000,
        differences,
    ),
]
