"""The published JSON Schemas. `make schemas` writes them to workflow/schemas/."""

from typing import Any

from pydantic import TypeAdapter

from lengthwise.pipeline.files import to_json, write
from lengthwise.pipeline.product import HOME
from lengthwise.results import Results
from lengthwise.results.data import ErrorResults
from lengthwise.settings import SPELLINGS, Config, Settings

SCHEMAS = HOME / "workflow/schemas"


def schemas() -> dict[str, str]:
    """The text of each schema, by file name."""
    results = TypeAdapter(Results | ErrorResults).json_schema(mode="serialization")
    required = results["$defs"]["Results"]["required"]
    required[:] = ["format", "status", *required, "best", "models", "length_bias"]
    return {
        "results.schema.json": _publish("A dataset's results.json, format 1", results),
        "sidecar.schema.json": _publish("A dataset's sidecar", _as_loaded(Settings.model_json_schema())),
        "config.schema.json": _publish("workflow/config.yaml", _as_loaded(Config.model_json_schema())),
    }


def _as_loaded(schema: dict[str, Any]) -> dict[str, Any]:
    """The loader takes a single value for a list of one, and other spellings of some keys."""
    for name, key in schema["properties"].items():
        if key.get("type") == "array":
            schema["properties"][name] = {"anyOf": [key, key["items"]]}
    schema["properties"] |= {other: schema["properties"][name] for other, name in SPELLINGS.items()}
    return schema


def _publish(title: str, schema: dict[str, Any]) -> str:
    return to_json({"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": title})


if __name__ == "__main__":
    for file, text in schemas().items():
        write(SCHEMAS / file, text)
