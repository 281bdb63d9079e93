"""An archival PDF (PDF/A-2b), typeset by Typst with only the fonts that our libraries carry."""

import os
import re
from collections.abc import Mapping
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import typst
from jinja2 import Template

from lengthwise.report.document import Document
from lengthwise.report.render.engine import environment
from lengthwise.report.words.characters import code_points, visible

_FOREIGN = re.compile("[^\x00-\u017f\u0391-\u03c9\u2010-\u2027\u2070-\u209f\u2200-\u22ff]+")


class _Source(str):
    """Typst source of our own, to be printed as it stands."""


def _literal(value: object) -> str:
    """A Typst literal. Text is always a string, in which nothing is markup."""
    if isinstance(value, _Source):
        return value
    if isinstance(value, bool | int | float):
        return str(value).lower()
    text = visible(str(value)).replace("\r\n", "\n").replace("\r", "\n").replace("\t", " ")
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


@cache
def template() -> Template:
    templates = environment(_literal, autoescape=False)
    templates.filters["source"] = _Source
    return templates.get_template("report.typ.j2")


@cache
def _fonts() -> typst.Fonts:
    """Typst's own and matplotlib's, found without the cost of importing it."""
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    folder = Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf"
    return typst.Fonts(include_system_fonts=False, font_paths=[folder])


def _compile(source: str) -> bytes:
    # PDF/A demands a date. Without SOURCE_DATE_EPOCH it is the epoch itself, never the clock.
    epoch = os.environ.get("SOURCE_DATE_EPOCH", "")
    return typst.compile(
        source.encode(),
        font_paths=_fonts(),
        ignore_system_fonts=True,
        pdf_standards=["a-2b"],
        pdf_tags=False,  # tagging every table cell triples the size; the HTML serves screen readers
        timestamp=int(epoch) if epoch.isdecimal() else 0,
    )


def try_image(svg: str) -> None:
    """Raises TypstError for one that a PDF cannot hold."""
    _compile(f'#image(bytes({_literal(svg)}), format: "svg", height: 1cm)')


def _has_placeholders(pdf: bytes) -> bool:
    """The Last Resort font has a sign for every script, behind which the text can still be copied."""
    return b"+LastResort" in pdf


def _in_figure(run: re.Match[str]) -> str:
    """In a figure, one character from Last Resort would turn its whole label into placeholders."""
    return "\ufffd" * len(run[0]) if _has_placeholders(_compile("#" + _literal(run[0]))) else run[0]


def render(document: Document, figures: Mapping[str, str]) -> bytes:
    def source(figures: Mapping[str, str], apology: bool) -> str:
        return template().render(document=document, figures=figures, apology=apology)

    try:
        pdf = _compile(source(figures, apology=False))
        if not _has_placeholders(pdf):
            return pdf
        legible = {name: _FOREIGN.sub(_in_figure, svg) for name, svg in figures.items()}
        return _compile(source(legible, apology=True))
    except typst.TypstError:
        # PDF/A forbids some characters outright.
        return _compile(_FOREIGN.sub(code_points, source(figures, apology=True)))
