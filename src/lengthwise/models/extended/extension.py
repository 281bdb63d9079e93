"""What the search and the choice of model need to know of an extension of the Weibull."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from lengthwise.batch import Batch
from lengthwise.numerics import Derivatives
from lengthwise.sample import Array, Mask


class Outline:
    """Each sample's events and plain Weibull fit, from which starts are made. Arrays are (samples x ...)."""

    def __init__(self, data: Batch, weibull: Array) -> None:
        self.mu, self.sigma = weibull[:, :1], np.exp(weibull[:, 1:])
        blocks = [block for block in (data.exact, data.left, data.interval) if block]

        def joined(parts: list[Array]) -> Array:
            return np.concatenate([np.broadcast_to(a, (len(weibull), a.shape[1])) for a in parts], axis=1)

        self._y = joined([b.y if b.end is None else (b.y + b.end) / 2 for b in blocks])
        weight = joined([block.weights for block in blocks])
        order = np.argsort(self._y, axis=1)
        self._y, weight = np.take_along_axis(self._y, order, 1), np.take_along_axis(weight, order, 1)
        self.events = weight.sum(axis=1, keepdims=True)
        self._after = np.cumsum(weight, axis=1) / self.events
        self._before = self._after - weight / self.events
        self.first = np.where(weight > 0, self._y, np.inf).min(axis=1, keepdims=True)
        self.last = np.where(weight > 0, self._y, -np.inf).max(axis=1, keepdims=True)
        self.failed = np.minimum(-np.expm1(-np.exp((self.last - self.mu) / self.sigma)), 0.99)
        """The share failed by the last event."""

    def moments(self, windows: Sequence[tuple[float, float]]) -> tuple[Array, Array]:
        """The mean and deviation of the events' log times, between each pair of shares of the events."""
        start, stop = np.array(windows).T[:, :, None]
        share = np.minimum(self._after[:, None], stop) - np.maximum(self._before[:, None], start)
        share, y = np.maximum(share, 0.0) / (stop - start), self._y[:, None]
        mean = (share * y).sum(axis=2)
        deviation = np.sqrt((share * (y - mean[..., None]) ** 2).sum(axis=2))
        return mean, np.maximum(deviation, (self.last - self.first) / 50 + self.sigma / 1000)

    def weibulls(self, windows: Sequence[tuple[float, float]]) -> tuple[Array, Array]:
        """The mu and sigma of the Weibulls with those moments."""
        mean, deviation = self.moments(windows)
        sigma = deviation * np.sqrt(6) / np.pi
        return mean + np.euler_gamma * sigma, sigma


@dataclass(frozen=True)
class Extension:
    """Its likelihood may have several peaks, or no bound. The fit is the highest peak inside the range.

    theta is (samples x coordinates) throughout.
    """

    derivatives: Callable[[Array, Batch], Derivatives]
    """Of the log-likelihood, in closed form."""
    starts: Callable[[Outline, Batch], Array]
    """(samples x starts x coordinates); NaN where there is nothing to look for."""
    at_edge: Callable[[Array, Batch], Mask]
    """Whether a climb is so near an edge or a spike that it is given up."""
    no_peak: str
    """What to say when there is no fit."""
    margin: float
    """The advantage in AIC over every rival, below which it does not contend."""
    fewest_events: int = 10
    """With fewer, it does not contend either."""
    spurious: Callable[[Array, Batch], Mask] = lambda theta, _: np.zeros(len(theta), dtype=bool)
    """Whether a peak rests on too few events to count."""
    ordered: Callable[[Array], Array] = lambda theta: theta
    """Where several theta give one law, the one to report."""
    as_weibull: Callable[[Array, Array], Array] = lambda theta, _: np.empty((0, len(theta)))
    """From one fit and the plain Weibull's: points with the latter's law that no climb would lead to."""
    steepness: tuple[float, ...] = ()
    """Times theta, the log of how many times as steep one part is as the other."""
    before_events: tuple[str, ...] = ()
    """Parameters that cannot exceed the first event's time."""
