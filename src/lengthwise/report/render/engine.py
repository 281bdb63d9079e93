"""What the HTML and Typst templates share."""

from collections.abc import Callable

from jinja2 import Environment, PackageLoader, StrictUndefined


def environment(finalize: Callable[[object], object], autoescape: bool) -> Environment:
    """Every value that a template prints passes through `finalize`."""
    templates = Environment(
        loader=PackageLoader("lengthwise.report"),
        autoescape=autoescape,
        finalize=finalize,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters["kind"] = lambda block: type(block).__name__
    templates.filters["spans"] = lambda text: [text] if isinstance(text, str) else text
    return templates
