"""One self-contained HTML file."""

import base64
import re
from collections.abc import Mapping
from functools import cache

from jinja2 import Environment
from markupsafe import Markup

from lengthwise.report.characters import visible
from lengthwise.report.document import Document
from lengthwise.report.render.engine import environment


def _shown(value: object) -> object:
    return visible(value) if type(value) is str else value


@cache
def _mathml(source: str, display: bool) -> Markup:
    import typst

    formula = f"$ {source} $" if display else f"${source}$"
    page = typst.compile(formula.encode(), format="html", ignore_system_fonts=True).decode()
    return Markup(page[page.index("<math") : page.rindex("</math>")] + "</math>")


def _image(svg: str) -> dict[str, str]:
    """As an image, a figure keeps its identifiers and styles to itself."""
    size = re.search(r'viewBox="0 0 ([\d.]+) ([\d.]+)"', svg)
    width, height = (str(round(float(points) * 1.8)) for points in size.groups()) if size else ("", "")
    source = "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
    return {"src": source, "width": width, "height": height}


@cache
def _templates() -> Environment:
    templates = environment(_shown, autoescape=True)
    templates.filters.update(mathml=_mathml, image=_image)
    return templates


def page(template: str, **values: object) -> bytes:
    return _templates().get_template(template).render(values).encode()


def render(document: Document, figures: Mapping[str, str]) -> bytes:
    return page("report.html.j2", document=document, figures=figures)
