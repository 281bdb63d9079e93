"""Reading a YAML file of settings, with every value kept as it was typed."""

import re
from pathlib import Path
from typing import Any, ClassVar

import yaml

from lengthwise.errors import InputError

_QUOTE = 'Write each setting as “key: value”, indent with spaces, and put text in quotes: title: "A: b"'


class _Loader(yaml.SafeLoader):
    # YAML would turn `No` into false and `1.10` into 1.1. The settings know their own types.
    yaml_implicit_resolvers: ClassVar = {
        first: [(tag, pattern) for tag, pattern in resolvers if tag.endswith(":null")]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        mapping = super().construct_mapping(node, deep)
        seen = set()
        for key, value in node.value:
            if key.value in seen:
                raise _LineError(key, f"“{key.value}” is given twice. Keep one of them")
            seen.add(key.value)
            end = value.end_mark
            if (
                value.tag.endswith(":str")
                and not value.style
                and re.match(r" +#\d", end.buffer[end.pointer :])
            ):
                raise _LineError(
                    key, f"YAML drops what follows a #. Put the value of “{key.value}” in quotes"
                )
        return mapping


class _LineError(Exception):
    def __init__(self, node: Any, reason: str) -> None:
        super().__init__(f"line {node.start_mark.line + 1}: {reason}")


def read_document(path: Path, name: str) -> dict[str, Any]:
    """The file's keys and values, with scalars as text or None. `name` is what errors call the file."""
    try:
        data = path.read_bytes()
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        document = yaml.load(text, _Loader)
    except OSError as error:
        raise InputError(f"{name} cannot be opened: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise InputError(f"{name} is not Unicode text. Save it again with the encoding UTF-8.") from None
    except _LineError as error:
        raise InputError(f"{name}, {error}.") from None
    except yaml.MarkedYAMLError as error:
        mark = error.context_mark if "scanning" in (error.context or "") else None
        line = (mark or error.problem_mark).line + 1
        raise InputError(f"{name}, line {line}: {error.problem}. {_QUOTE}.") from None
    except (yaml.YAMLError, RecursionError, ValueError):
        raise InputError(f"{name} is not YAML. {_QUOTE}.") from None
    if document is not None and not isinstance(document, dict):
        raise InputError(f"{name} holds no settings. {_QUOTE}.")
    return document or {}
