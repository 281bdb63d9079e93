"""How real tables are read with no sidecar, and how often each doubt about them is right.

Needs R with survival, KMsurv, MASS and boot. The tables of lifelines and SurPyval are added if they are
installed. -v lists each table, --blind hides its headers, and --events keeps only its events and no status.
"""

import csv
import importlib.util
import re
import subprocess
import sys
import tempfile
from collections import Counter
from contextlib import suppress
from pathlib import Path

import numpy as np
import yaml

from lengthwise.errors import InputError
from lengthwise.ingest import read_file
from lengthwise.settings.reading import Columns, ReadingSettings

TRUTHS = yaml.safe_load(Path(__file__).with_name("real-tables.yaml").read_text("utf-8"))
EXPORT = """for (package in c("survival", "KMsurv", "MASS", "boot")) {
  tables <- new.env()
  items <- sub(".*[(](.*)[)]", "\\\\1", data(package = package)$results[, "Item"])
  suppressWarnings(data(list = unique(items), package = package, envir = tables))
  for (name in ls(tables)) if (paste0(package, ".", name) %in% commandArgs())
    write.csv(tables[[name]], paste0(package, ".", name, ".csv"), row.names = FALSE)
}"""
DOUBTS = {
    "A column changes the lives": ("clearly change", None),
    "An age at entry": ("observation began|under observation late|truncation", {"entry"}),
    "A limit of an interval": ("limit of each life", {"lower"}),
    "A status": ("still running, but|say which units|may be a status", {"status"}),
    "A count": ("number of units", {"count", "inspected", "failures"}),
    "An id that recurs": ("belong to|recur", {"id", "recurs"}),
    "Clock times": ("never reach 60", {"clock"}),
    "Any other": ("", set()),
}
"""Each kind, with its words, and the parts of a right reading that bear it out."""


def paths(folder):
    subprocess.run(["Rscript", "-", *TRUTHS], input=EXPORT, text=True, cwd=folder, check=True)
    for name in TRUTHS:
        package, _, table = name.partition(".")
        if (folder / f"{name}.csv").exists():
            yield name, folder / f"{name}.csv"
        elif spec := importlib.util.find_spec(package):
            yield name, Path(spec.origin).with_name("datasets") / f"{table}.csv"


def read(path, keys):
    columns = {part: column for part, column in keys.items() if part in Columns.model_fields}
    others = {key: value for key, value in keys.items() if key in ReadingSettings.model_fields}
    return read_file(path, ReadingSettings(**{"columns": columns} | others))


def same(one, other):
    one, other = one.collapsed(), other.collapsed()
    return all(
        np.array_equal(getattr(one, a), getattr(other, a)) for a in ("lower", "upper", "count", "entry")
    )


def outcome(path, right):
    try:
        reading = read(path, {})
    except InputError as error:
        reading, choices = None, error.choices
    else:
        choices = reading.choices
    if reading and same(reading.sample, right):
        return "read rightly"
    for place, choice in enumerate(choices, 1):
        if same(read(path, yaml.safe_load(choice.sidecar)).sample, right):
            return "offered first" if place == 1 else "offered lower down"
    if not reading:
        return "not offered"
    return "misread, with a doubt" if reading.doubts else "misread in silence"


def doubts(path, truth):
    """Each kind of doubt that is raised when the times are named, or the times and the status."""
    found = {}
    timed = {
        key: truth[key] for key in truth.keys() & {"time", "lower", "upper", "start", "end", "zero_times"}
    }
    status = {key: truth[key] for key in truth.keys() & {"status", "event", "left_censored"}}
    for keys in (timed, timed | (status or {"status": "none"})):
        with suppress(InputError):
            for text in read(path, keys).doubts:
                kind = next(kind for kind, (words, _) in DOUBTS.items() if re.search(words, text))
                if kind == "A status" or status.keys() <= keys.keys():
                    found.setdefault(kind, text)
    return found


def is_right(kind, text, truth):
    """A doubt must name the right column. An effect must name no id, outcome or other time of the unit."""
    named = re.findall("“(.*?)”", text)
    if (parts := DOUBTS[kind][1]) is not None:
        return any(truth.get(part) in named[:1] for part in parts)
    return bool(named) and not {*named} & {*truth.get("outcomes", ()), *map(str, truth.values())}


def blinded(path, truth, folder):
    """The table under headers that mean nothing, as in a language that the reader does not know."""
    header, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
    names = {old: f"q{place}z" for place, old in enumerate(header) if old}
    with (folder / "blind.csv").open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows([[names.get(old, "") for old in header], *rows])
    parts = truth.keys() & {*Columns.model_fields, "recurs", "clock"}
    renamed = {part: names.get(truth[part], "none") for part in parts}
    if "status" in truth:
        renamed["event"] = truth.get("event", [1, "true"])
    return folder / "blind.csv", truth | renamed | {"outcomes": [names[o] for o in truth.get("outcomes", ())]}


def only_events(path, truth, folder):
    """The table as if every unit had been followed to its event, so that no column is a status."""
    if "status" not in truth:
        return path, truth
    header, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
    at, events = header.index(truth["status"]), {*map(str, np.ravel(truth.get("event", [1, "True"])))}
    kept = [row[:at] + row[at + 1 :] for row in [header, *(row for row in rows if row[at] in events)]]
    with (folder / "events.csv").open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows(kept)
    return folder / "events.csv", {
        k: v for k, v in truth.items() if k not in ("status", "event", "left_censored")
    }


def main():
    outcomes, raised, right = Counter(), Counter(), Counter()
    with tempfile.TemporaryDirectory() as folder:
        for name, source in paths(Path(folder)):
            path, truth = source, TRUTHS[name]
            if "--events" in sys.argv:
                path, truth = only_events(path, truth, Path(folder))
            if "--blind" in sys.argv:
                path, truth = blinded(path, truth, Path(folder))
            try:
                result = outcome(path, read(path, {"status": "none"} | truth).sample)
            except InputError:
                result = "cannot be read"
            outcomes[result] += 1
            judged = [(k, text, is_right(k, text, truth)) for k, text in doubts(path, truth).items()]
            raised.update(kind for kind, _, _ in judged)
            right.update(kind for kind, _, good in judged if good)
            if "-v" in sys.argv:
                print(f"{name}: {result}", *(f"  {good}: {text}" for _, text, good in judged), sep="\n")
    print(*(f"{number:3} {result}" for result, number in outcomes.most_common()), sep="\n")
    print(*(f"{kind}: right in {right[kind]} of {raised[kind]}" for kind in DOUBTS), sep="\n")


if __name__ == "__main__":
    main()
