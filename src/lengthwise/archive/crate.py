"""The RO-Crate 1.1 description of an archive, which data repositories can read."""

from datetime import datetime
from pathlib import PurePosixPath
from typing import Any
from urllib.parse import quote

from lengthwise import __version__
from lengthwise.pipeline.product import source_sha256

CRATE = "ro-crate-metadata.json"

# Not the mimetypes module, whose answers depend on the machine.
_FORMATS = {
    ".csv": "text/csv",
    ".html": "text/html",
    ".json": "application/json",
    ".pdf": "application/pdf",
    ".py": "text/x-python",
    ".svg": "image/svg+xml",
    ".txt": "text/plain",
    ".yaml": "application/yaml",
}


def describe_crate(checksums: dict[str, str], sizes: dict[str, int], date: datetime) -> dict[str, Any]:
    def links(*prefixes: str) -> list[dict[str, str]]:
        return [{"@id": quote(name)} for name in checksums if name.startswith(prefixes)]

    def file(name: str) -> dict[str, str]:
        kind = _FORMATS.get(PurePosixPath(name).suffix.lower())
        entity = {"@id": quote(name), "@type": "File", "name": name, "contentSize": str(sizes[name])}
        return entity | {"sha256": checksums[name]} | ({"encodingFormat": kind} if kind else {})

    graph = [
        {
            "@id": CRATE,
            "@type": "CreativeWork",
            "conformsTo": {"@id": "https://w3id.org/ro/crate/1.1"},
            "about": {"@id": "./"},
        },
        {
            "@id": "./",
            "@type": "Dataset",
            "name": "A lengthwise study of lifetime data",
            "description": "Data, settings and reports, with the program that made them. See REBUILD.txt.",
            "datePublished": date.date().isoformat(),
            "license": "Not stated. Ask whoever made the archive before you reuse its data.",
            "hasPart": links(""),
            "mentions": {"@id": "#run"},
        },
        {
            "@id": "#lengthwise",
            "@type": "SoftwareApplication",
            "name": "lengthwise",
            "version": __version__,
            "identifier": f"sha256:{source_sha256()}",
        },
        {
            "@id": "#run",
            "@type": "CreateAction",
            "name": "The run of the workflow",
            "instrument": {"@id": "#lengthwise"},
            "object": links("data/", "workflow/config.yaml"),
            "result": links("reports/"),
        },
        *map(file, checksums),
    ]
    context = ["https://w3id.org/ro/crate/1.1/context", {"sha256": "http://schema.org/sha256"}]
    return {"@context": context, "@graph": graph}
