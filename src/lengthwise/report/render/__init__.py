"""A document as files."""

from pathlib import Path

from lengthwise.report.document import DataTable, Document, Figure
from lengthwise.report.render import html, pdf, tables


def compile_templates() -> None:
    """Ahead of many reports. Otherwise each is compiled when it is first needed."""
    pdf.template()
    for name in html.templates().list_templates(
        filter_func=lambda name: not name.endswith(("typ", "typ.j2"))
    ):
        html.templates().get_template(name)


def write(document: Document, folder: Path, tabulated: Document | None = None) -> None:
    """Write report.html, report.pdf and tables/*.csv, taking each figure from figures/NAME.svg.

    A table that `tabulated` has too takes its CSV file from there.
    """
    figures = {
        block.name: (folder / "figures" / f"{block.name}.svg").read_text(encoding="utf-8")
        for block in document.blocks()
        if isinstance(block, Figure)
    }
    files = {"report.html": html.render(document, figures), "report.pdf": pdf.render(document, figures)}
    for block in (*document.blocks(), *(tabulated.blocks() if tabulated else ())):
        if isinstance(block, DataTable):
            files[f"tables/{block.name}.csv"] = tables.render(block)
    (folder / "tables").mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)
