"""Random streams. Each derives from the seed and the task's name, and from nothing else."""

import hashlib

import numpy as np

from lengthwise.errors import InputError


def stream(seed: int, *task: object) -> np.random.Generator:
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"seed must be a whole number, 0 or more, not {seed!r}")
    digest = hashlib.sha256("/".join(map(str, task)).encode()).digest()
    return np.random.Generator(np.random.PCG64([int(seed), int.from_bytes(digest[:16], "big")]))
