"""What separates the cells of text that is not regular: typed by hand, pasted, or a single column."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from lengthwise.ingest import cells, headers
from lengthwise.ingest.refusal import Option, Refusal, quoted
from lengthwise.settings.reading import ReadingSettings

CHARACTERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ","}
_WORD = re.compile(r'"([^"]*)"(?!,?\S)|(\S+(?: +[(\[][^)\]]*[)\]]| \d\d?:\d\d\S*| [+*](?!\S))?)')
_WIDE_GAP = re.compile(r"\s{2,}|\t")


def split(lines: Iterable[str], separator: str, width: int = 0) -> Iterator[list[str]]:
    """The cells of each row. `width`, the usual number of cells, lets a spaced table hold phrases."""
    if separator == "space":
        return (_spaced(line, width) for line in lines)
    if separator == "none":
        return ([_unquoted(line.strip())] for line in lines)
    return csv.reader(lines, delimiter=CHARACTERS[separator], skipinitialspace=True)


def _unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell


def _spaced(line: str, width: int) -> list[str]:
    row = line.split()
    if len(row) == width and '"' not in line and "," not in line and "(" not in line:
        return row
    row = [inside or bare.removesuffix(",") for inside, bare in _WORD.findall(line)]
    if len(row) > width > 1 and len(wide := _WIDE_GAP.split(line.strip())) == width:
        return [_unquoted(cell) for cell in wide]
    return row


def usual_width(lines: list[str]) -> int:
    """Of a table laid out with spaces."""
    every = [(line, _spaced(line, 0)) for line in lines]
    rows = [(line, row) for line, row in every if any(map(cells.is_value, row))]
    # Where the header has a word for each word below it, wide gaps must suit the header too.
    even = len({len(row) for _, row in every}) == 1
    wide = {len(_WIDE_GAP.split(line.strip())) for line, _ in (every if even else rows)}
    if len(wide) == 1 and wide != {1} and any(cells.is_text(cell) for _, row in rows for cell in row):
        return wide.pop()
    return Counter(len(row) for _, row in rows).most_common(1)[0][0] if rows else 0


class _Trial:
    """The first lines, split one way."""

    def __init__(self, lines: list[str], separator: str) -> None:
        self.rows = [[cell.strip() for cell in next(split([line], separator), [])][:200] for line in lines]
        self.valued = [index for index, row in enumerate(self.rows) if any(map(cells.is_value, row))]
        self.data = [self.rows[index] for index in self.valued]
        self.width = Counter(map(len, self.data)).most_common(1)[0][0] if self.data else 0
        self.splits = any(len(row) > 1 for row in self.data)
        self.broken = sum(any(c[:1].isdigit() and not cells.is_value(c) for c in row) for row in self.data)
        full = [index for index in self.valued if len(self.rows[index]) == self.width]
        # A title with a number in it may pass for the first row, above the header.
        titled = (
            len(full) > 1 and full[1] - 1 not in self.valued and len(self.rows[full[1] - 1]) == self.width
        )
        first = full[int(titled)] if full else 0
        self.header = self.rows[first - 1] if first else []
        self.header_fits = len(self.header) == self.width > 1


def find_separator(lines: list[str], settings: ReadingSettings) -> str:
    """Decide from the file's first lines. A comma may also be a decimal mark, and a space group thousands."""
    lines = [line for line in lines if not cells.COMMENT.match(line)] or lines
    trials = {name: _Trial(lines, name) for name in [*CHARACTERS, "space", "none"]}
    enough = 0.5 * max(len(trial.valued) for trial in trials.values())
    comma, space, whole = trials["comma"], trials["space"], trials["none"]
    plain = [name for name in ("tab", "semicolon", "bar") if trials[name].splits]
    if "tab" in plain and not any("\t" in line.strip() for line in lines):  # Only indentation.
        plain.remove("tab")
    if plain:
        best = max(plain, key=lambda name: (len(trials[name].valued), trials[name].width))
        trial = trials[best]
        padding = best == "tab" and comma.header_fits and not comma.broken and not trial.header_fits
        if len(trial.valued) > enough and not padding and not (best == "tab" and _spaces_too(trial, space)):
            return best
    if len(whole.valued) > enough and not (comma.header_fits and comma.broken < whole.broken):
        return _one_column_or_more(lines, trials, settings)
    if not space.splits or not comma.splits:
        return "comma" if comma.splits else "space" if space.splits else _header_only(lines)
    if comma.header_fits and len(comma.valued) > enough and not (space.header_fits and comma.broken):
        return "comma"
    if space.header_fits and not comma.header_fits and len(space.valued) > enough:
        return "space"
    for_comma, for_space = (2 * len(trial.valued) - trial.broken for trial in (comma, space))
    fractions = (cell for row in space.data for cell in row if "," in cell and cells.is_number(cell))
    if for_comma == for_space and not space.broken and (example := next(fractions, None)):
        if settings.decimal == "comma":
            return "space"
        raise _comma_in_doubt(example, "space")
    return "comma" if for_comma >= for_space and len(comma.valued) > enough else "space"


def _spaces_too(tab: _Trial, space: _Trial) -> bool:
    """Tabs that only align a table typed by hand, or mix with spaces in a list."""
    if tab.broken and not space.broken and not tab.header_fits:
        return True
    uneven = len({len(row) for row in tab.data}) > 1 or len(tab.header) not in (0, tab.width)
    return uneven and space.header_fits and all(len(row) == space.width for row in space.data)


def _header_only(lines: list[str]) -> str:
    return next((name for name, mark in CHARACTERS.items() if lines and mark in lines[0]), "none")


def _one_column_or_more(lines: list[str], trials: dict[str, _Trial], settings: ReadingSettings) -> str:
    """Most lines would pass for one number each: 17,88 or 1 234. The header has to tell."""
    comma, space, whole = trials["comma"], trials["space"], trials["none"]
    data = [lines[index].strip() for index in whole.valued]
    heading = lines[whole.valued[0] - 1].strip() if whole.valued[0] else ""
    above = list(islice(split(reversed(lines[: whole.valued[0]]), "comma"), 3))
    parts = next((row for row in above if any(map(headers.is_known, row))), above[0] if above else [])
    with_comma = [line for line in data if "," in line and not line.startswith('"')]
    several = len(parts) > 1 and not (len(parts) == 2 and headers.is_unit(parts[1]) and ", " in heading)
    second_known = comma.width > 1 and any(headers.meanings(part) for part in parts[1:])
    if several and (", " not in heading or second_known):
        return "comma"
    if not with_comma:
        spaced = [line for line in data if re.search(r"\d \d", line) and not line.startswith('"')]
        if len(spaced) < len(data) or settings.decimal:
            return "none"
        if len(space.header) > 1 and all(headers.meanings(name) for name in space.header):
            return "space"
        if headers.is_known(heading):
            return "none"
        raise Refusal(
            f"{quoted(spaced[0])} may be one number or several",
            Option({"separator": "none"}, f"{quoted(spaced[0])} is one number"),
            Option({"separator": "space"}, "spaces separate values"),
        )
    if settings.decimal == "comma":
        return "none"
    named = settings.columns.named
    time = named.pop("time", "1")
    if set(named.values()) - {"none"} or (time.isdecimal() and time != "1"):
        return "comma"
    if len(data) == 1 and data[0].count(",") > 1:
        return "comma"
    if not several and (headers.is_known(heading) or len(with_comma) < len(data)):
        return "none"
    pieces = [line.split(",") for line in with_comma]
    coded = {row[-1] for row in pieces} <= {"0", "1", "2"}
    if several or coded or cells.counts_rows([row[0] for row in pieces]) or min(map(len, pieces)) > 2:
        raise _comma_in_doubt(with_comma[0], "none")
    return "none"


def _comma_in_doubt(example: str, otherwise: str) -> Refusal:
    return Refusal(
        f"{quoted(example)} may be one number or several",
        Option({"separator": otherwise}, f"{quoted(example)} is one number"),
        Option({"separator": "comma"}, "commas separate values"),
    )
