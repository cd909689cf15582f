"""One table of plain text cells, rendered for a terminal, Jupyter, CSV or LaTeX.

Cells may hold users' text, so each renderer escapes what its own format would interpret.
"""

import csv
import html
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from worstcase.support.numbers import approximately

_NUMBER = re.compile(r"[-+]?[\d.]+(?:[eE][-+]?\d+)?(?:/\d+)?")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_STRAY_BYTE = re.compile(r"[\ud800-\udfff]")  # how Python holds the bytes of a file name that is not UTF-8
_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "λ": r"$\lambda$",
    "⊗": r"$\otimes$",
    "×": r"$\times$",
    "≈": r"$\approx$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
}


def printable(text: str) -> str:
    """Replace control characters, which a terminal would obey, by spaces, and stray bytes by "?"."""
    return text if text.isprintable() else _STRAY_BYTE.sub("?", _CONTROL.sub(" ", text))


def latex_text(text: str) -> str:
    """Escape ``text`` for LaTeX's text mode."""
    return "".join(_LATEX.get(character, character) for character in printable(text))


def short_fraction(value: Fraction, width: int = 24) -> str:
    """The fraction itself if it fits in ``width`` characters, else a decimal marked as approximate."""
    if max(abs(value.numerator), value.denominator) < 10**width and len(str(value)) <= width:
        return str(value)
    return approximately(value)


def _csv_cell(cell: str) -> str:
    is_formula = cell.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(cell)
    return "'" + cell if is_formula else cell


@dataclass(frozen=True, repr=False)
class Table:
    """A header, rows of text, and an optional title and notes."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    title: str = ""
    notes: Sequence[str] = ()

    def text(self) -> str:
        """Aligned columns that are never wrapped or cut, so that numbers can be copied whole."""
        grid = [[printable(cell) for cell in row] for row in (self.header, *self.rows)]
        widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in grid]
        title = [printable(self.title)] if self.title else []
        return "\n".join([*title, *lines, *map(printable, self.notes)])

    def html(self) -> str:
        def cells(tag: str, row: Sequence[str]) -> str:
            inner = "".join(f'<{tag} style="text-align:left">{html.escape(cell)}</{tag}>' for cell in row)
            return f"<tr>{inner}</tr>"

        caption = f"<caption>{html.escape(self.title)}</caption>" if self.title else ""
        body = "".join(cells("td", row) for row in self.rows)
        notes = "".join(f"<p>{html.escape(note)}</p>" for note in self.notes)
        table = f"<table>{caption}<thead>{cells('th', self.header)}</thead><tbody>{body}</tbody></table>"
        # The two classes keep MathJax from reading dollar signs in a cell as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{table}{notes}</div>'

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        return self.html()

    def csv(self) -> str:
        out = io.StringIO()
        rows = ([_csv_cell(printable(cell)) for cell in row] for row in (self.header, *self.rows))
        csv.writer(out, lineterminator="\n").writerows(rows)
        return out.getvalue()

    def latex(self) -> str:
        header, *rows = (" & ".join(map(latex_text, row)) + r" \\" for row in (self.header, *self.rows))
        comments = [f"% {printable(line)}" for line in (self.title, *self.notes) if line]
        begin = r"\begin{tabular}{" + "l" * len(self.header) + "}"
        lines = [*comments, begin, r"\hline", header, r"\hline", *rows, r"\hline", r"\end{tabular}"]
        return "\n".join(lines) + "\n"
