"""The `lengthwise` command. Each subcommand imports what it needs, so that --help is instant."""

from __future__ import annotations

import argparse
import io
import json
import os
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from lengthwise import __version__
from lengthwise.errors import InputError
from lengthwise.pipeline.files import printable

if TYPE_CHECKING:
    from lengthwise.results.base import Estimate
    from lengthwise.results.models import Model


def main(argv: list[str] | None = None) -> int:
    arguments = vars(_parser().parse_args(argv))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a terminal may lack a label's script
    try:
        arguments.pop("command")(**arguments)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        return 130
    except InputError as error:
        return _fail(str(error))
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}." if error.filename else f"{error}.")
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        return _fail(f"unexpected {type(error).__name__}: {error}. PYTHONDEVMODE=1 shows the traceback.")
    return 0


def fit(file: Path, as_json: bool) -> None:
    from lengthwise.analysis import fits
    from lengthwise.pipeline.reading import read_in_project
    from lengthwise.pipeline.records import ErrorResults, Ingested, PartialData
    from lengthwise.results import Results

    name = printable(file.name)
    try:
        reading, settings = read_in_project(file)
    except InputError as error:
        if as_json:
            known = PartialData(file=name, sha256=None)
            failed = ErrorResults.of(printable(str(error)), error.sidecar, known)
            print(json.dumps(failed.model_dump(mode="json"), indent=1))
        raise
    data = Ingested.of(name, reading).data(fits.counts(reading.sample))
    models = fits.models(reading.sample, settings)
    if as_json:
        results = Results(data=data, models=models)
        print(
            json.dumps(
                results.model_dump(mode="json", include={"format", "status", "data", "models"}), indent=1
            )
        )
        return
    unit = settings.unit or reading.unit
    print(settings.title or name, data.reading, *data.notes, "", *_ranking(models), "", sep="\n")
    print(f"Lives{f' in {unit}' if unit else ''}, with {100 * settings.confidence:g}% intervals.", end=" ")
    print("The lowest AIC is the best of these, but only the full report tests whether it fits.")
    if settings.sampling not in ("unknown", "unbiased"):
        print(f"These describe the {settings.sampling} sample. The full report estimates the population.")


def init(folder: Path) -> None:
    from lengthwise.pipeline import project

    project.init(folder)
    print(
        f"Put files of lifetimes in {folder / 'data'}, then run: cd {shlex.quote(str(folder))} && snakemake"
    )


def archive(output: Path) -> None:
    from lengthwise.pipeline import archive
    from lengthwise.pipeline.files import sha256

    for file in archive.archive(output):
        print(f"Warning: {file} has an error page and no report.", file=sys.stderr)
    print(f"Wrote {output}. Keep its SHA-256 somewhere else, as proof:\n{sha256(output)}")


def verify(file: Path, rebuild: bool) -> None:
    from lengthwise.pipeline import verify
    from lengthwise.pipeline.comparison import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE

    count, faults = verify.check(file)
    _require_none(faults, f"{file} is not as it was sealed")
    print(f"{file} is intact: all {count} files match its manifest.", flush=True)
    if not rebuild:
        return
    comparison = verify.rebuild(file)
    if comparison.other_product:
        print("It was made by other code or other libraries than those installed.")
    _require_none(comparison.differences, f"the rebuilt reports differ from those in {file}")
    if comparison.equivalent:
        print(
            f"Rebuilt: every number in the results is equal within {RELATIVE_TOLERANCE:g} relative "
            f"or {ABSOLUTE_TOLERANCE:g} absolute. These files are not the same bytes:"
        )
        print(*(f"  reports/{printable(name)}" for name in sorted(comparison.equivalent)), sep="\n")
    else:
        print(f"Rebuilt: all {len(comparison.identical)} report files are identical, byte for byte.")


def _require_none(faults: list[str], summary: str) -> None:
    if faults:
        print(*map(printable, faults), sep="\n", flush=True)
        raise InputError(f"{summary} ({len(faults)} listed above).")


def _ranking(models: dict[str, Model]) -> list[str]:
    """A table of the fits, best first, and then a line for each that has a reason to give."""
    ranked = sorted(models.items(), key=lambda item: (item[1].aic is None, item[1].aic or 0))
    rows = [("model", "AIC", "parameters", "B10", "median", "mean")]
    lives = []
    for name, model in ranked:
        if model.aic is not None and model.life:
            parameters = ", ".join(f"{key} {_number(p.estimate)}" for key, p in model.parameters.items())
            b10, median, mean = model.life.b10, model.life.median, model.life.mean
            rows.append((name, f"{model.aic:.2f}", parameters, _life(b10), _life(median), _life(mean)))
            lives += [b10, median, mean]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    table = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows] if lives else []
    table += ["* Extrapolated far beyond the data."] if any(life.extrapolated for life in lives) else []
    return table + [f"{name} ({model.status}): {model.reason}" for name, model in ranked if model.reason]


def _life(life: Estimate) -> str:
    if life.estimate is None:
        return "none"
    return (
        f"{_number(life.estimate)}{'*' * life.extrapolated} ({_number(life.lower)} to {_number(life.upper)})"
    )


def _number(value: float | None) -> str:
    return "open" if value is None else f"{float(f'{value:.4g}'):.7g}"


def _fail(message: str) -> int:
    print(f"Error: {printable(message)}", file=sys.stderr)
    return 1


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"Error: {message}. See `{self.prog} --help`.\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="lengthwise", description="Reports on lifetime data. `snakemake` builds them.")
    parser.add_argument("--version", action="version", version=f"lengthwise {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose)

    sub = command("fit", "read one file and print the ranked fits")
    sub.add_argument("file", type=Path, metavar="FILE", help="a data file; its sidecar is read too")
    sub.add_argument("--json", dest="as_json", action="store_true", help="print them as in results.json")
    sub.set_defaults(command=fit)

    sub = command("init", "make a project folder in which snakemake works")
    sub.add_argument("folder", type=Path, metavar="DIR")
    sub.set_defaults(command=init)

    sub = command("archive", "seal this project's data, settings, reports and code in a zip file")
    sub.add_argument("-o", "--output", type=Path, required=True, metavar="FILE.zip")
    sub.set_defaults(command=archive)

    sub = command("verify", "name any changed, missing or extra file in an archive")
    sub.add_argument("file", type=Path, metavar="FILE.zip")
    sub.add_argument("--rebuild", action="store_true", help="also make the reports again and compare them")
    sub.set_defaults(command=verify)
    return parser


if __name__ == "__main__":
    sys.exit(main())
