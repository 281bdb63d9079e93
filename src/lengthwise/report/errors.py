"""The page that stands in for a report which could not be made."""

from collections.abc import Sequence
from pathlib import Path

from lengthwise.errors import Choice
from lengthwise.report.document import Block, Callout, Code, Document, Heading, Link, Listing, Paragraph, Text
from lengthwise.report.render import html


def write(file_name: str, message: str, lines: str, folder: Path, choices: Sequence[Choice] = ()) -> None:
    """Write report.html. `lines` are the sidecar lines that would settle the matter, if there are any."""
    blocks: list[Block] = [Callout("This file has no report yet", [message], "bad"), Heading("What to do")]
    if lines:
        sidecar = Code(f"{Path(file_name).stem}.yaml")
        advice: Text = [
            "Choose the lines that are true of your data, and add them to the text file ",
            sidecar,
            " beside the data file (create it if need be). A line that starts with # is ignored.",
        ]
        blocks += [Paragraph(advice), Listing(lines.rstrip("\n"))]
    else:
        blocks.append(Paragraph("Mend what the message names, or take the file out of the data folder."))
    blocks.append(Paragraph(["Then run ", Code("snakemake"), " again. The other reports are not affected."]))
    document = Document(file_name, summary=blocks, links=[Link("All reports", "../../index.html")])
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "report.html").write_bytes(html.render(document, {}))
