"""A Sample on disk: an .npz file of plain arrays, without the columns that hold only defaults."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from lengthwise.pipeline.files import replacing
from lengthwise.sample import Sample


def save_sample(sample: Sample, path: Path) -> None:
    columns: dict[str, Any] = {"lower": sample.lower}
    if not sample.exact.all():
        columns["upper"] = sample.upper
    if sample.n != len(sample.lower):
        columns["count"] = sample.count
    if sample.truncated:
        columns["entry"] = sample.entry
    if sample.group is not None:
        # NumPy would pickle strings of varying length, so each row gets the number of its label.
        numbers: dict[str, int] = {}
        columns["group"] = np.fromiter((numbers.setdefault(g, len(numbers)) for g in sample.group), np.uint32)
        columns["labels"] = np.array(json.dumps(list(numbers)))
    with replacing(path) as partial, partial.open("wb") as file:
        np.savez(file, **columns)


def load_sample(path: Path) -> Sample:
    with np.load(path, allow_pickle=False) as file:
        columns = dict(file)
    if "group" in columns:
        labels = np.array(json.loads(columns.pop("labels").item()), dtype=np.dtypes.StringDType())
        columns["group"] = labels[columns["group"]]
    return Sample(**columns)
