"""Reading one data file together with its sidecar, outside the workflow."""

import os
from pathlib import Path

from lengthwise.errors import InputError
from lengthwise.ingest import Reading, read_file
from lengthwise.pipeline.discovery import sidecar_of, sidecars_in
from lengthwise.pipeline.files import CONFIG, DATA
from lengthwise.sample import Sample
from lengthwise.settings import Config, Settings
from lengthwise.settings.loading import load_config, load_settings


def read(path: str | os.PathLike[str]) -> Sample:
    """The lifetimes in a data file, read as its sidecar says. Raises InputError, naming the remedy."""
    return _read(Path(path), Config())[0].sample


def read_in_project(path: Path) -> tuple[Reading, Settings]:
    """As `read`, with the settings that the workflow would use if the file is in a project's data/."""
    folder = path.absolute().parent
    return _read(path, load_config(folder.parent / CONFIG) if folder.name == DATA.name else Config())


def _read(path: Path, config: Config) -> tuple[Reading, Settings]:
    if not path.is_file():
        raise InputError(f"{path} is not a file. Check its name and folder.")
    settings = load_settings(config, sidecar_of(path, sidecars_in(path.parent)))
    return read_file(path, settings), settings
