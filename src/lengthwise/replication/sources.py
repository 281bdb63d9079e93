"""The printed values and the papers' samples. They ship with the package, whatever is in data/."""

from functools import cache
from importlib.resources import files

import numpy as np
import yaml

from lengthwise.sample import Array

SEED = 0


def _text(name: str) -> str:
    return (files("lengthwise.replication") / "data" / name).read_text(encoding="utf-8")


@cache
def _printed() -> dict[str, dict[str, str]]:
    return yaml.load(_text("printed.yaml"), yaml.BaseLoader)


def table(paper: str, name: str) -> list[list[str]]:
    return [line.split() for line in _printed()[paper][name].splitlines()]


def values(paper: str, name: str) -> list[str]:
    return _printed()[paper][name].split()


def dataset(name: str) -> Array:
    return np.array(_text(f"{name}.csv").split()[1:], dtype=float)
