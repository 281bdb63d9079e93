"""The files of Stata, SPSS, SAS and R, and Parquet, to a grid. Codes are shown by their value labels."""

import bz2
import gzip
import io
import lzma
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from lengthwise.ingest import limits
from lengthwise.ingest.formats import STATISTICAL
from lengthwise.ingest.formats.frames import check_size, choose_table, frame_grid
from lengthwise.ingest.refusal import Refusal, quoted, too_large
from lengthwise.ingest.table import Grid


def read_statistical(data: bytes, suffix: str, sheet: str | None, notes: list[str]) -> Grid:
    program = STATISTICAL[suffix]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About classes and formats that a reader passes over.
            if program == "Parquet":
                return _parquet(data)
            return _r(data, suffix, sheet, notes) if program == "R" else _readstat(data, suffix, notes)
    except Refusal:
        raise
    except Exception:  # These readers have no common error for a damaged file.
        cause = f"this cannot be opened as a {program} file; it may be damaged. Save it again, or as CSV"
        raise Refusal(cause) from None


def _readstat(data: bytes, suffix: str, notes: list[str]) -> Grid:
    import pyreadstat

    read = getattr(pyreadstat, "read_" + {".zsav": "sav", ".xpt": "xport"}.get(suffix, suffix[1:]))
    _, meta = read(io.BytesIO(data), metadataonly=True)
    check_size(meta.number_rows or 0, meta.number_columns)
    most = min(limits.MAX_ROWS, limits.MAX_CELLS // max(meta.number_columns, 1))
    frame, meta = read(io.BytesIO(data), row_limit=0 if meta.number_rows else most + 1)
    if meta.variable_value_labels:
        notes.append("Codes that have value labels were read as their labels.")
    return frame_grid(frame, meta.variable_value_labels)


def _parquet(data: bytes) -> Grid:
    try:
        from pyarrow import parquet
    except ImportError:
        raise Refusal("Parquet files need an extra library. Run: pip install 'lengthwise[parquet]'") from None
    file = parquet.ParquetFile(io.BytesIO(data))
    meta = file.metadata
    check_size(meta.num_rows, meta.num_columns)
    if sum(meta.row_group(index).total_byte_size for index in range(meta.num_row_groups)) > limits.MAX_BYTES:
        raise too_large("the unpacked file", limits.MAX_BYTES // 10**6, "MB")
    return frame_grid(file.read(use_threads=False).to_pandas(use_threads=False))


def _r(data: bytes, suffix: str, sheet: str | None, notes: list[str]) -> Grid:
    from rdata import conversion, parser

    for start, library in ((b"\x1f\x8b", gzip), (b"BZh", bz2), (b"\xfd7zXZ", lzma)):
        if data.startswith(start):
            data = library.open(io.BytesIO(data)).read(limits.MAX_BYTES + 1)
    if len(data) > limits.MAX_BYTES:
        raise too_large("the unpacked file", limits.MAX_BYTES // 10**6, "MB")
    classes = {**conversion.DEFAULT_CLASS_MAP, **_R_CLASSES}
    content = conversion.convert(parser.parse_data(data, extension=suffix), classes, default_encoding="utf-8")
    if isinstance(content, dict) and (suffix != ".rds" or any(map(_is_frame, content.values()))):
        names = list(map(str, content))
        name = choose_table(
            sheet, names, [name for name in names if _is_frame(content[name])] or names, "object"
        )
        notes.append(f"The object {quoted(name)} was read.")
        content = content[name]
    if isinstance(content, dict):
        return frame_grid(_r_frame(content, {}))
    if not _is_frame(content):
        content = _r_frame({"": content}, {})
    return frame_grid(content, content.attrs.get("labels"))


def _is_frame(value: Any) -> bool:
    return isinstance(value, pd.DataFrame)


def _r_frame(columns: Mapping[str, Any], _: Mapping[str, Any]) -> pd.DataFrame:
    """A data frame, with the columns of any matrix within it, such as the time and status of a Surv."""
    flat: dict[str, Any] = {}
    labels = {}
    for name, values in columns.items():
        if isinstance(values, tuple):
            values, labels[name] = values
        if getattr(values, "ndim", 1) == 2:
            inner = values.to_pandas() if hasattr(values, "to_pandas") else pd.DataFrame(values)
            flat |= {f"{name}.{key}" if key in columns else key: each.array for key, each in inner.items()}
        else:
            flat[name] = values if isinstance(values, pd.Categorical) else pd.Series(_unmasked(values)).array
    frame = pd.DataFrame(flat)
    frame.attrs["labels"] = labels
    return frame


def _unmasked(values: Any) -> Any:
    """R's NA among whole numbers or truth values is a masked entry."""
    return values.tolist() if np.ma.isMaskedArray(values) else getattr(values, "values", values)


def _r_times(unit: Any) -> Any:
    return lambda values, _: pd.to_datetime(np.array(_unmasked(values), float), unit=unit).array


def _r_durations(values: Any, attributes: Mapping[str, Any]) -> Any:
    unit = attributes["units"][0]
    return [None if pd.isna(value) else f"{float(value)!r} {unit}" for value in _unmasked(values)]


def _r_labelled(values: Any, attributes: Mapping[str, Any]) -> Any:
    """A vector that the haven package read from Stata or SPSS, with its labels by their codes."""
    labels: Any = attributes.get("labels")
    if not hasattr(labels, "dims"):
        return values
    return values, dict(zip(labels.values.tolist(), labels.coords[labels.dims[0]].values, strict=True))


_R_CLASSES: dict[Any, Any] = {
    "data.frame": _r_frame,
    "Date": _r_times("D"),
    "POSIXct": _r_times("s"),
    "difftime": _r_durations,
    "haven_labelled": _r_labelled,
}
