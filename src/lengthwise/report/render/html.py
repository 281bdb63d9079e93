"""One self-contained HTML file."""

import base64
import re
from collections.abc import Mapping
from functools import cache

import typst
from jinja2 import Environment
from markupsafe import Markup

from lengthwise.report.document import Document
from lengthwise.report.render.engine import environment
from lengthwise.report.words.characters import visible


def _shown(value: object) -> object:
    return visible(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def _formula(source: str, display: bool) -> Markup:
    """Set off by NULs, which no other text on a page can hold, until `_typeset` replaces it."""
    return Markup(f"\0$ {source} $\0" if display else f"\0${source}$\0")


def _typeset(html: str) -> str:
    """Turn every formula into MathML, in one run of Typst."""
    parts = html.split("\0")
    if len(parts) > 1:
        source = "\n\n".join(parts[1::2]).encode()
        typeset = typst.compile(source, format="html", ignore_system_fonts=True).decode()
        parts[1::2] = re.findall("<math.*?</math>", typeset, re.DOTALL)
    return "".join(parts)


def _image(svg: str) -> dict[str, str]:
    """As an image, a figure keeps its identifiers and styles to itself."""
    size = re.search(r'viewBox="0 0 ([\d.]+) ([\d.]+)"', svg)
    width, height = (str(round(float(points) * 1.8)) for points in size.groups()) if size else ("", "")
    source = "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
    return {"src": source, "width": width, "height": height}


@cache
def templates() -> Environment:
    found = environment(_shown, autoescape=True)
    found.filters.update(mathml=_formula, image=_image)
    return found


def page(template: str, **values: object) -> bytes:
    return _typeset(templates().get_template(template).render(values)).encode()


def render(document: Document, figures: Mapping[str, str]) -> bytes:
    return page("report.html.j2", document=document, figures=figures)
