"""From bytes to clean lines of text: encodings, typographic marks and comments."""

import codecs
import re
from collections.abc import Iterator

from worstcase.errors import InputError

_CHUNK = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN = {
    **dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\ufe63\uff0d", "-"),
    **dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000", " "),
    **dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060", ""),
    **dict.fromkeys("\u0085\u2028\u2029", "\n"),
    **dict.fromkeys("\u201c\u201d", '"'),
    **dict.fromkeys("\u2044\u2215", "/"),
    **{chr(0xFEE0 + ord(character)): character for character in "0123456789,.;/+"},  # full-width forms
    "\u2026": "...",
}
_FANCY = re.compile(f"[{''.join(_PLAIN)}]")
_COMMENT_MARKS = ("#", "%", "//", "```")
_COMMENT = re.compile(
    r"""
    ( "(?:[^"\\\n]|\\.)*+"? | \w\# | (?<=[^\W\d][ ])\#\d )  # kept: quoted text, and labels such as "piece #1"
    | (?: \#(?!N/A|[A-Z/0]{3,5}[!?])                        # a spreadsheet's #N/A or #DIV/0! is a cell
        | (?<![^\s;\]&])%                                   # and so is 50%
        | (?<!\S)(?://|```)
      ) [^\n]*
    """,
    re.VERBOSE,
)
_REAL = r"(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?\d++)?+"
_HAS_IMAGINARY = re.compile(r"[\d.]\*?(?:[ijI]|im)\b")
_COMPLEX = re.compile(
    rf"(?<![\w.])(\()?(?:([-+]?{_REAL}) {{0,4}}([-+]{{1,2}}) {{0,12}})?({_REAL})\*?(?:[ijI]|im)\b(?(1)\))"
)


def decode(data: bytes) -> str:
    """Text with plain line ends, spaces and minus signs, whatever its encoding."""
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        if error.encoding != "utf-8":
            raise InputError(f"the file is not valid {error.encoding}: see byte {error.start}") from None
        # Code pages agree on digits and punctuation, so a wrong guess can spoil only a label.
        text = data.decode("cp1252", "replace")
    text = text.rstrip("\x00\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if "\x00" in text:
        raise InputError("the file is neither text nor .npy, .npz, .mat or a workbook")
    return plain(text)


def plain(text: str) -> str:
    """Replace typographic minus signs, spaces and the like by their ASCII forms."""
    return text if text.isascii() else _FANCY.sub(lambda match: _PLAIN[match[0]], text)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", data[1:400:2]), ("utf-16-be", data[0:400:2])):
        if 2 * high_bytes.count(0) > len(high_bytes) and b"\0\0\0" not in data[:400]:
            return encoding
    return "utf-8"


def uncommented(text: str) -> str:
    """The same lines, less their comments."""
    if not any(mark in text for mark in _COMMENT_MARKS):
        return text
    return "\n".join(
        _COMMENT.sub(r"\1", chunk) if any(mark in chunk for mark in _COMMENT_MARKS) else chunk
        for chunk in chunks(text)
    )


def chunks(text: str, start: int = 0) -> Iterator[str]:
    """Runs of whole lines, each without its last line end, so that no list of all lines is ever held."""
    while start < len(text):
        end = text.find("\n", start + _CHUNK)
        end = len(text) if end < 0 else end
        yield text[start:end]
        start = end + 1


def numbered_lines(text: str, first: int = 1) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, with their numbers."""
    for chunk in chunks(text):
        if not chunk.isspace():
            yield from (
                (number, line) for number, line in enumerate(chunk.split("\n"), first) if line.strip()
            )
        first += chunk.count("\n") + 1


def realized(text: str) -> str:
    """Write 1 for 1+0j, (1+0j) or 1 + 0i. Any other complex number becomes one word, to be refused."""
    if not ("i" in text or "j" in text or "I" in text) or not _HAS_IMAGINARY.search(text):
        return text
    return _COMPLEX.sub(_real_part, text)


def _real_part(number: re.Match[str]) -> str:
    _, real, sign, imaginary = number.groups("")
    if not imaginary.lower().partition("e")[0].strip("0."):
        return real or "0"
    return f"{real}{sign}{imaginary}i" if real else number[0]


def sections(pattern: re.Pattern[str], text: str) -> Iterator[tuple[str, str, int]]:
    """For each heading that ``pattern`` finds: its name, the text up to the next, and its line number."""
    parts = pattern.split(text)
    line = 1 + parts[0].count("\n")
    for name, body in zip(parts[1::2], parts[2::2], strict=True):
        yield name, body, line
        line += body.count("\n")
