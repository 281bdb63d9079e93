import math

import pytest
import yaml

from lengthwise.errors import InputError
from lengthwise.ingest import read_file
from lengthwise.settings.reading import ReadingSettings


class Files:
    """Writes a file and reads it, with sidecar lines if given."""

    def __init__(self, folder):
        self.folder = folder

    def read(self, content, sidecar="", name="x.csv"):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_file(path, ReadingSettings(**(yaml.safe_load(sidecar) or {})))

    def lives(self, *args, **kwargs):
        """The rows in short: 12 an event, 12+ censored, 3..5 an interval, x2 a count, 1| an entry."""
        return self.in_short(self.read(*args, **kwargs).sample)

    @staticmethod
    def in_short(sample):
        rows = []
        for lower, upper, count, entry in zip(
            sample.lower, sample.upper, sample.count, sample.entry, strict=True
        ):
            end = "" if upper == lower else "+" if math.isinf(upper) else f"..{upper:.12g}"
            rows.append(f"{entry:g}|" * bool(entry) + f"{lower:.12g}{end}" + f"x{count:g}" * bool(count != 1))
        return " ".join(rows)

    def error(self, content, sidecar="", name="x.csv"):
        with pytest.raises(InputError) as caught:
            self.read(content, sidecar, name)
        message = str(caught.value)
        assert message.startswith(f"{name}: ")
        assert len(message.splitlines()) == (2 + 2 * len(caught.value.choices) if caught.value.choices else 1)
        assert str(self.folder) not in message
        return caught.value

    def tried(self, content, choices, name="x.csv"):
        """The lives under each choice, which must work as a whole sidecar and give what it promises."""
        samples = [self.read(content, choice.sidecar, name).sample for choice in choices]
        assert [(s.n, s.events) for s in samples] == [(choice.n, choice.events) for choice in choices]
        return list(map(self.in_short, samples))

    def settled(self, content, sidecar="", name="x.csv"):
        """The lives under each choice that the error offers. The lines in its message must give the same."""
        error = self.error(content, sidecar, name)
        lives = self.tried(content, error.choices, name)
        printed = ["\n".join(line.split("`")[1::2]) for line in str(error).splitlines()[3::2]]
        assert [self.lives(content, f"{sidecar}\n{lines}", name) for lines in printed] == lives
        assert yaml.safe_load(error.sidecar) == (yaml.safe_load(printed[0]) if printed else None)
        return lives


@pytest.fixture(scope="session")
def files(tmp_path_factory):
    return Files(tmp_path_factory.mktemp("files"))
