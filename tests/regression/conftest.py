import numpy as np
import pytest

from lengthwise import Sample


@pytest.fixture(scope="session")
def with_covariates(observed):
    """A sample recorded as `observed` records it, with each row's times stretched by its covariates."""

    def make(kind, n, seed=0):
        plain, rng = observed(kind, n, seed), np.random.default_rng([seed, n, 1])
        volts, site = rng.uniform(5, 20, n), rng.choice(["north", "south", "west"], n, p=[0.5, 0.3, 0.2])
        factor = (volts / 10) ** -1.5 * np.where(site == "south", 2.0, 1.0)
        lower, upper, entry = (times * factor for times in (plain.lower, plain.upper, plain.entry))
        return Sample(lower, upper, plain.count, entry, covariates={"volts": (volts, "log"), "site": site})

    return make


@pytest.fixture(scope="session")
def accelerated():
    """A Weibull test at four temperatures, with shape 2 and 0.7 eV, stopped at 5,000 hours."""

    def make(each=15, seed=0, temperatures=(120, 140, 160, 180), shape=2.0):
        celsius = np.repeat(np.array(temperatures, dtype=float), each)
        scale = 3000 * np.exp(0.7 * 11604.518 * (1 / (celsius + 273.15) - 1 / 413.15))
        lives = scale * np.random.default_rng(seed).weibull(shape, len(celsius))
        return Sample(
            np.minimum(lives, 5000),
            np.where(lives < 5000, lives, np.inf),
            covariates={"temp_c": (celsius, "arrhenius")},
        )

    return make
