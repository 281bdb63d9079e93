"""The commands that make, seal and check a project."""

import argparse
import shlex
import sys
from collections.abc import Callable
from pathlib import Path

from lengthwise.errors import InputError, printable


def register(command: Callable[[str, str], argparse.ArgumentParser]) -> None:
    sub = command("init", "make a project folder in which snakemake works")
    sub.add_argument("folder", type=Path, metavar="DIR")
    sub.set_defaults(command=init)

    sub = command("archive", "seal this project's data, settings, reports and code in a zip file")
    sub.add_argument("-o", "--output", type=Path, required=True, metavar="FILE.zip")
    sub.set_defaults(command=archive)

    sub = command("verify", "name any changed, missing or extra file in an archive")
    sub.add_argument("file", type=Path, metavar="FILE.zip")
    sub.add_argument("--rebuild", action="store_true", help="also make the reports again and compare them")
    sub.add_argument("--details", action="store_true", help="list each difference from another release too")
    sub.set_defaults(command=verify)


def init(folder: Path) -> None:
    from lengthwise.pipeline import project

    project.init(folder)
    print(
        f"Put files of lifetimes in {folder / 'data'}, then run: cd {shlex.quote(str(folder))} && snakemake"
    )


def archive(output: Path) -> None:
    from lengthwise.archive import sealing
    from lengthwise.pipeline.files import sha256

    for file in sealing.archive(output):
        print(f"Warning: {file} has an error page and no report.", file=sys.stderr)
    print(f"Wrote {output}. Keep its SHA-256 somewhere else, as proof:\n{sha256(output)}")


def verify(file: Path, rebuild: bool, details: bool) -> None:
    from lengthwise.archive import verify
    from lengthwise.archive.differences import ABSOLUTE_TOLERANCE, LOOSE_TOLERANCE, RELATIVE_TOLERANCE

    count, faults = verify.check(file)
    _require_none(faults, f"{file} is not as it was sealed")
    print(f"{file} is intact: all {count} files match its manifest.", flush=True)
    if not rebuild:
        return
    comparison = verify.rebuild(file)
    if comparison.other_product:
        version = printable(str(comparison.version))
        print(f"It was made by other code or other libraries than those installed (lengthwise {version}).")
        if comparison.differences and not details:
            print(*map(printable, comparison.summary), sep="\n", flush=True)
            raise InputError(
                f"the rebuilt reports differ from those in {file}, as summed up above. --details lists each "
                "difference, and the archive's REBUILD.txt tells how to run its own release."
            )
    _require_none(comparison.differences, f"the rebuilt reports differ from those in {file}")
    if comparison.unsteady:
        print("These limits moved, as they may between processors where a model's likelihood is flat:")
        print(*(f"  {printable(line)}" for line in comparison.unsteady), sep="\n")
    if comparison.equivalent:
        print(
            f"Rebuilt: every {'other ' * bool(comparison.unsteady)}number in the results is equal within "
            f"{RELATIVE_TOLERANCE:g} relative or {ABSOLUTE_TOLERANCE:g} absolute ({LOOSE_TOLERANCE:g} for "
            "interval limits, standard errors, flat likelihoods and the sampler's diagnostics). "
            f"Files that are not the same bytes: {len(comparison.equivalent)}."
        )
        if details or not comparison.other_product:
            print(*(f"  reports/{printable(name)}" for name in sorted(comparison.equivalent)), sep="\n")
    else:
        print(f"Rebuilt: all {len(comparison.identical)} report files are identical, byte for byte.")


def _require_none(faults: list[str], summary: str) -> None:
    if faults:
        print(*map(printable, faults), sep="\n", flush=True)
        raise InputError(f"{summary} ({len(faults)} listed above).")
