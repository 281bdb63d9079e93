"""Bytes to text with plain line ends."""

import codecs
import re

from lengthwise.ingest import headers
from lengthwise.ingest.refusal import Refusal, quoted
from lengthwise.settings.reading import ReadingSettings

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [
    "cp1251",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp874",
    "cp932",
    "gb18030",
    "euc_kr",
    "cp950",
    "koi8_r",
]
_REPLACED = {
    "\r\r\n": "\n",
    "\r\n": "\n",
    "\r": "\n",
    "\u2028": "\n",
    "\x85": "\n",
    "\ufeff": "",
    "\u200b": "",
}


def decode(data: bytes, settings: ReadingSettings, notes: list[str]) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), settings.encoding) or _unmarked(
        data
    )
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise Refusal(
            f"the sidecar's encoding {quoted(encoding or '')} is not known. "
            "Name a code page, such as cp1252 for Windows in Western Europe"
        ) from None
    except UnicodeError:
        if encoding:
            raise Refusal(f"the text is not valid {encoding}. Save it again as CSV UTF-8") from None
        text, encoding = _legacy(data, set(settings.columns.named.values()))
        notes.append(
            f"The file is not valid Unicode and was read as {encoding}. "
            "If a label looks wrong, name the code page with the sidecar key encoding."
        )
    text = text.rstrip("\x00\x1a")
    if "\x00" in text or text.startswith("%PDF"):
        raise Refusal("this is neither text nor a workbook. Save the data as CSV or .xlsx")
    for old, new in _REPLACED.items():
        text = text.replace(old, new)
    return text


def _unmarked(data: bytes) -> str | None:
    """UTF-16 with no byte-order mark shows in the zero half of each digit."""
    head = data.rstrip(b"\x00")[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if 4 * abs(even - odd) > len(head):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _legacy(data: bytes, named: set[str]) -> tuple[str, str]:
    """The text, and the name of what it was read as."""
    text = data.decode(errors="surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    wide = "".join(re.findall(r"[^\0-\x7f]+", text[:1_000_000]))
    if wide and 4 * len(stray.findall(wide)) <= len(wide):  # UTF-8, edited once in an older program.
        mended = stray.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), text)
        return mended, "UTF-8 mixed with cp1252"
    encoding = _code_page(data, named)
    return data.decode(encoding, errors="replace"), encoding


def _code_page(data: bytes, named: set[str]) -> str:
    """The likeliest code page, or ASCII where only a header of a few bytes could tell it."""
    # A few accents among ASCII are too little for detection; whole words outside ASCII are enough.
    word = re.search(rb"[\x80-\xff]{3}|(?:[\x81-\x9f][\x40-\xfc]){2}", data)
    if not word:
        return "cp1252"
    lines = data[max(word.start() - 1000, 0) : word.start() + 100_000].splitlines()
    lines = [line for line in lines if not line.isascii()]
    for page in _CODE_PAGES:
        names = (name.strip('" ') for name in re.split(r"[,;|\t]", lines[0][:5000].decode(page, "replace")))
        if any(
            not name.isascii() and (name in named or all(map(headers.is_known, name.split())))
            for name in names
        ):
            return page
    if len(lines) == 1 and sum(byte > 127 for byte in lines[0]) < 16 and data.startswith(lines[0]):
        return "ascii"
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(lines), cp_isolation=[*_CODE_PAGES, "cp1252"]).best()
    return best.encoding if best else "cp1252"
