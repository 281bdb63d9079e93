import gc

import numpy as np
import pytest

from lengthwise import Sample

SHARING = ("pipeline", "report")
"""The folders whose files share costly fixtures."""


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker takes all the tests that share fixtures."""
    for item in items:
        folder = item.path.parent.name
        item.add_marker(
            pytest.mark.xdist_group(folder if folder in SHARING else f"{folder}-{item.path.stem}")
        )


def pytest_collection_finish():
    """As in the workflow's jobs. Otherwise the collector keeps passing over every library and test."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def observed():
    """Makes a seeded sample of n lives, recorded in one of the ways that studies record them."""

    def make(kind, n, seed=0, law="gamma"):
        rng = np.random.default_rng([seed, n])
        lives = rng.gamma(3, 20, 8 * n) if law == "gamma" else 70 * rng.weibull(2, 8 * n)
        late = {"truncated": 1, "everything": 0.3}.get(kind, 0)
        entry = np.where(rng.random(8 * n) < late, rng.uniform(5, 50, 8 * n), 0)
        entry, lives = entry[lives > entry][:n], lives[lives > entry][:n]
        lower, upper, count = lives.copy(), lives.copy(), np.ones(n)
        if kind in ("interval", "mixed", "everything"):
            gap = rng.uniform(10, 40, n)
            start = lives - gap * rng.random(n)
            vague = (rng.random(n) < 0.5) | (kind == "interval")
            lower, upper = (
                np.where(vague, np.maximum(start, entry), lower),
                np.where(vague, start + gap, upper),
            )
        if kind in ("left", "mixed"):
            first = rng.uniform(10, 45, n)
            lower, upper = np.where(lives < first, [0 * first, first], [np.maximum(lower, first), upper])
        if kind in ("right", "mixed", "truncated", "everything"):
            end = entry + rng.uniform(20 if kind != "mixed" else 45, 140, n)
            lower, upper = np.where(lives > end, [end, np.inf + end], [lower, np.minimum(upper, end)])
        if kind == "grid":
            looks = np.array([0, 20, 35, 50, 75, 100, np.inf])
            lower, upper = looks[np.searchsorted(looks, lives) - [[1], [0]]]
        if kind == "current":
            look = rng.uniform(5, 130, n)
            lower, upper = np.where(lives < look, [0 * look, look], [look, np.inf + look])
        if kind == "everything" and law == "gamma":
            count[::7] = 2
        return Sample(lower, upper, count, entry)

    return make
