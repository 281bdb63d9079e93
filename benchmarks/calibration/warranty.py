"""Warranty tables: the forecast of returns, the test of fit, and the shipments that depart.

To save time, models are chosen among four, each test of fit has 39 replicates, and each interval rests on
1,200 draws.
"""

from typing import NamedTuple

import numpy as np
from tables import Cell, Column, Table

import lengthwise
from lengthwise import Sample
from lengthwise.analysis.answers import answer_for
from lengthwise.analysis.questions.returns import forecast_returns
from lengthwise.checks.shipments import departures
from lengthwise.errors import NoEstimateError
from lengthwise.laws import Law
from lengthwise.laws.minimum import Minimum
from lengthwise.sample import Array, Shipments
from lengthwise.settings.analysis import AnalysisSettings
from lengthwise.streams import stream

DRAWS, FUTURES = 1200, 300
SETTINGS = AnalysisSettings.of(
    models=["weibull", "lognormal", "exponential", "limited-weibull"], replicates=39
)
RARE = 0.03
"""The share of a shipment that comes back within a table's span."""


def weibull(shape: float, share: float, age: float) -> Law:
    return lengthwise.distribution("weibull", shape=shape, scale=age / (-np.log1p(-share)) ** (1 / shape))


def truth(name: str, periods: int) -> Law:
    if name == "limited":
        return lengthwise.distribution("limited-weibull", shape=1.5, scale=periods / 3, fraction=RARE)
    if name == "bathtub":
        return Minimum((weibull(0.5, RARE / 2, periods), weibull(3, RARE / 2, periods)))
    return weibull({"wear": 2.0, "early failures": 0.7}.get(name, 1.3), RARE, periods)


class Simulated(NamedTuple):
    sample: Sample
    futures: Array
    """The returns in each coming period: (futures x periods)."""


def simulate(name: str, periods: int, returns: int, rng: np.random.Generator) -> Simulated:
    """One shipment a period, spread through it, under a warranty as long as the table."""
    law, ends = truth(name, periods), np.arange(2 * periods + 1)
    ages = (ends[:, None] - (np.arange(200) + 0.5) / 200).clip(0, periods)
    rates = rng.gamma(10, 0.1, periods) if name == "unlike shipments" else np.ones(periods)
    left = np.array([(law.sf(ages) ** rate).mean(axis=1) for rate in rates])
    hazard, watched = 1 - left[:, 1:] / left[:, :-1], periods - np.arange(periods)
    alive = np.full(periods, round(returns / np.sum(1 - law.sf(ages).mean(axis=1)[watched])))
    seasons = (
        rng.gamma(25, 0.04, (FUTURES, 2 * periods))
        if name == "unlike periods"
        else np.ones((FUTURES, 2 * periods))
    )
    rows = []
    for period in range(periods):
        for lot in range(period + 1):
            age = period - lot
            failed = rng.binomial(alive[lot], hazard[lot, age] * seasons[0, period])
            alive[lot] -= failed
            rows += [(max(age - 0.5, 0), age + 0.5, failed, lot)] * bool(failed)
    rows += [(watched[lot] - 0.5, np.inf, alive[lot], lot) for lot in range(periods)]
    lower, upper, count, lots = np.array(rows).T
    sample = Sample(lower, upper, count, id=lots.astype(int).astype(str))
    sample.shipments = Shipments("spread", True, periods, {str(i): int(n) for i, n in enumerate(watched)}, ())
    futures, alive = [], np.tile(alive, (FUTURES, 1))
    for ahead in range(periods):
        failed = rng.binomial(
            alive, hazard[np.arange(periods), watched + ahead] * seasons[:, [periods + ahead]]
        )
        futures.append(failed.sum(axis=1))
        alive -= failed
    return Simulated(sample, np.array(futures).T)


def forecasts(cell: Cell, samples: int) -> Array:
    rng, found = stream(0, "warranty returns", *cell), []
    while len(found) < samples:
        sample, futures = simulate(*cell, rng)
        settings = SETTINGS.model_copy(update={"seed": len(found)})
        try:
            told = forecast_returns(
                [(sample, np.flatnonzero(sample.right), answer_for(sample, settings))], settings, [], DRAWS
            ).total
        except NoEstimateError:
            continue
        assert told.by_period is not None
        first, total = futures[:, 0], futures[:, : int(told.horizon)].sum(axis=1)
        covered = (told.by_period[2, 0] <= first) & (first <= told.by_period[3, 0])
        within = (told.lower <= total) & (total <= told.upper)
        found.append(
            [covered.mean(), within.mean(), np.mean(total > told.upper), told.expected / total.mean()]
        )
    return np.array(found)


def false_alarms(cell: Cell, samples: int) -> Array:
    rng, found = stream(0, "shipments", *cell), []
    for seed in range(samples):
        sample = simulate(*cell, rng).sample
        test = lengthwise.goodness_of_fit(lengthwise.fit(sample), 39, seed)
        found.append([test.ad.p <= 0.05, any(each.departs for each in departures(sample, 0.05, 0.95))])
    return np.array(found, dtype=float)


KEYS = ("Truth", "Shipments", "Returns expected so far")
TABLES = [
    Table(
        "returns",
        "Warranty returns",
        "How often the 95% prediction intervals hold the returns that follow, after the choice of model. "
        "Units enter service through their period, and the warranty is as long as the table. Unlike "
        "shipments vary in rate by 32%, and unlike periods by 20%. Each sample is scored against 300 "
        "futures.",
        KEYS,
        [
            ("wear", 5, 12),
            ("early failures", 5, 40),
            ("wear", 12, 300),
            ("limited", 12, 150),
            ("bathtub", 12, 300),
            ("unlike shipments", 12, 600),
            ("unlike periods", 12, 600),
        ],
        [
            Column("Next period", 93),
            Column("To the warranty’s end", 93),
            Column("More came back"),
            Column("Expected over true", ratio=True),
        ],
        100,
        forecasts,
    ),
    Table(
        "shipments",
        "Tests on warranty tables",
        "Where all shipments follow one Weibull: how often the Anderson–Darling test rejects it at 5%, "
        "and how often any shipment is marked as departing.",
        KEYS,
        [("early failures", 5, 40), ("wear", 12, 300), ("early failures", 12, 5000)],
        [Column("Fit rejected", 2.5, 7.5), Column("A shipment marked", 0, 6.5)],
        400,
        false_alarms,
    ),
]
