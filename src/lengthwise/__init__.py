"""Lifetime distributions, fitted and checked. docs/python.md describes these names."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

# Each name is imported on first use, so that a workflow stage pays only for the libraries it needs.
_HOMES = {
    "InputError": "errors",
    "Sample": "sample",
}
__all__ = ["InputError", "Sample"]

if TYPE_CHECKING:
    from lengthwise.errors import InputError
    from lengthwise.sample import Sample


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'lengthwise' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"lengthwise.{_HOMES[name]}"), name)
    return globals()[name]
