"""JSON to a grid: a list of times, of records or of rows, or an object of columns."""

import json
from itertools import pairwise, zip_longest
from typing import Any

import numpy as np

from lengthwise.ingest import cells, headers, limits
from lengthwise.ingest.formats.frames import choose_table, typed_grid
from lengthwise.ingest.refusal import Refusal, listed, quoted, too_large
from lengthwise.ingest.table import Grid


def read_json(text: str, sheet: str | None, notes: list[str]) -> Grid:
    try:
        tables = _tables(_parse(text), "")
        name = choose_table(sheet, list(tables), _plausible(tables), "list")
        header, rows = _rows(tables[name])
    except RecursionError:
        raise Refusal("the JSON is nested too deeply. Save a flat list of times or of records") from None
    if name:
        others = listed(quoted(other) for other in tables if other and other != name)
        notes.append(f"The data under {quoted(name)} were read{others and ', and not '}{others}.")
    if header is None:
        return typed_grid(rows, np.arange(1, len(rows) + 1))
    return typed_grid([header, *rows], np.arange(len(rows) + 1), headed=True)


def _parse(text: str) -> Any:
    """One value, or JSON Lines as a list."""
    decoder = json.JSONDecoder(object_pairs_hook=_object)
    try:
        try:
            return decoder.decode(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
        return decoder.decode(
            "[" + "\n".join(line.strip() and f"{line}," for line in text.split("\n")).rstrip()[:-1] + "]"
        )
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise Refusal(f"{place}: this is not valid JSON ({error.msg.lower()}). Correct it") from None
    except ValueError:
        raise Refusal("a number has thousands of digits. Correct it") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        keys = sorted(key for key, _ in pairs)
        twice = next(key for key, after in pairwise(keys) if key == after)
        raise Refusal(f"the key {quoted(twice)} occurs twice in one object. Remove or rename one")
    return record


def _is_flat(values: Any) -> bool:
    return not any(isinstance(value, list | dict) for value in values)


def _tables(value: Any, path: str) -> dict[str, Any]:
    """Every table in the document, by its dotted path: a list, or a dict of columns."""
    if not isinstance(value, dict):
        return {path: value} if isinstance(value, list) and value else {}
    if isinstance(value.get("columns"), list) and isinstance(
        rows := value.get("data", value.get("rows")), list
    ):
        return {path: [value["columns"], *rows]}
    inner = list(value.values())
    if inner and all(isinstance(item, dict) and item and _is_flat(item.values()) for item in inner):
        # Either {column: {row: cell}}, as pandas writes, or {row: {column: cell}}.
        if any(headers.meanings(key) for key in inner[0]) or all(key.isdecimal() for key in value):
            return {path: inner}
        index = list(dict.fromkeys(key for item in inner for key in item))
        return {path: {name: [item.get(key) for key in index] for name, item in value.items()}}
    if len(inner) > 2 and all(key.isdecimal() for key in value) and _is_flat(inner):
        return {path: inner}
    columns = {key: item for key, item in value.items() if isinstance(item, list) and item and _is_flat(item)}
    tables = {path: columns} if columns else {}
    for key, item in value.items():
        if key not in columns:
            tables |= _tables(item, f"{path}.{key}" if path else key)
    return tables


def _plausible(tables: dict[str, Any]) -> list[str]:
    """Lists with no value in them, such as authors or tags, do not compete with the data."""

    def has_values(item: Any) -> bool:
        if isinstance(item, dict | list):
            return any(map(has_values, item.values() if isinstance(item, dict) else item))
        return cells.is_value(str(item))

    return [name for name, table in tables.items() if has_values(table)] or list(tables)


def _rows(table: Any) -> tuple[list[str] | None, list[Any]]:
    if isinstance(table, dict):
        return list(table), list(zip_longest(*table.values()))
    if all(isinstance(item, dict | None) for item in table):
        records = [_flat(item or {}) for item in table]
        header = list(dict.fromkeys(key for record in records for key in record))
        if len(header) * len(records) > limits.MAX_CELLS:
            raise too_large("the table", limits.MAX_CELLS, "cells")
        return header, [[record.get(key) for key in header] for record in records]
    return None, [item if isinstance(item, list) else [item] for item in table]


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    flat = {key: value for key, value in record.items() if not isinstance(value, dict)}
    for key, value in record.items():
        if isinstance(value, dict):
            flat |= {f"{key}.{name}" if name in flat else name: item for name, item in _flat(value).items()}
    return flat
