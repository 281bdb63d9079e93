"""The intervals that assume no model."""

import numpy as np
from studies import TRUTH, law_of
from tables import Cell, Column, Table

import lengthwise
from lengthwise.models import FAMILIES, PARENTS
from lengthwise.sample import Array
from lengthwise.streams import stream


def population_mean(cell: Cell, samples: int) -> Array:
    model, n = cell
    family, rng = FAMILIES[model].weighted(1), stream(0, "population", *cell)
    draws = family.law(family.coordinates(TRUTH[model])).rvs((samples, n), rng)
    means = [lengthwise.nonparametric(x, sampling="length-biased").mean() for x in draws]
    return np.array([[mean.lower <= law_of(model).mean() <= mean.upper] for mean in means])


TABLES = [
    Table(
        "population",
        "The population mean with no model",
        "How often its 95% interval holds the truth, under length-biased sampling.",
        ["True model", "n"],
        [(name, 100) for name in PARENTS],
        [Column("covered", 93)],
        2000,
        population_mean,
    )
]
