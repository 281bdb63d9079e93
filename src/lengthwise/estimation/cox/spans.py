"""Sums over spans of moments by additions alone, which lose no digits however unequal the values are.

A span is cut at the roundest binary number within it. The first part then runs to the end of a block whose
length is a power of two, and the second from the start of the next: each is a running total within a block.
"""

import numpy as np

from lengthwise.sample import Array


def _onwards(values: Array, block: int) -> Array:
    return values.reshape(-1, block).cumsum(axis=1).ravel()


def _backwards(values: Array, block: int) -> Array:
    return _onwards(values[::-1], block)[::-1]


class Spans:
    """Each row's moments, from `first` up to but not including `until`."""

    def __init__(self, first: Array, until: Array, moments: int) -> None:
        self._first, self._last, self._moments = first, until - 1, moments
        self._padded = 1 << (moments - 1).bit_length()
        level = np.where(first < until, np.frexp(first ^ self._last)[1], -1)
        self._single = np.flatnonzero(level == 0)
        self._by_block = {
            1 << k - 1: np.flatnonzero(level == k) for k in np.unique(level[level > 0]).tolist()
        }

    def over_rows(self, values: Array) -> Array:
        """For each moment, the total of the values of the rows that span it. Rows run along the last axis."""
        if values.ndim > 1:
            return np.array([self.over_rows(each) for each in values])
        total = np.zeros(self._padded)
        total += np.bincount(self._first[self._single], values[self._single], self._padded)
        for block, rows in self._by_block.items():
            total += _onwards(np.bincount(self._first[rows], values[rows], self._padded), block)
            total += _backwards(np.bincount(self._last[rows], values[rows], self._padded), block)
        return total[: self._moments]

    def over_moments(self, values: Array) -> Array:
        """For each row, the total of the values of the moments that it spans."""
        values, total = np.pad(values, (0, self._padded - self._moments)), np.zeros(len(self._first))
        total[self._single] = values[self._first[self._single]]
        for block, rows in self._by_block.items():
            total[rows] = (
                _backwards(values, block)[self._first[rows]] + _onwards(values, block)[self._last[rows]]
            )
        return total
