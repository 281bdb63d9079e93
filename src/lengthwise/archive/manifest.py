"""SHA256SUMS, in the form that `sha256sum -c` reads."""

import re

MANIFEST = "SHA256SUMS"


def format_manifest(checksums: dict[str, str]) -> str:
    # A line whose name holds a backslash starts with one, and has that of the name doubled.
    return "".join(
        ("\\" if "\\" in name else "") + checksum + "  " + name.replace("\\", "\\\\") + "\n"
        for name, checksum in sorted(checksums.items())
    )


def parse_manifest(text: str) -> dict[str, str]:
    """Each file's checksum, by name. Raises ValueError at a line that is not one."""
    checksums = {}
    for number, line in enumerate(text.removesuffix("\n").split("\n"), 1):
        match = re.fullmatch(r"(\\?)([0-9a-f]{64}) [ *](.+)", line)
        if not match:
            raise ValueError(f"line {number} is not a checksum and a name")
        checksums[match[3].replace("\\\\", "\\") if match[1] else match[3]] = match[2]
    return checksums
