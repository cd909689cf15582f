"""Reports as tables that fit a terminal."""

import math
import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from worstcase.support.tables import Table, printable, short_fraction
from worstcase.verifier.checks import Check, Claim, Interval, Verdict
from worstcase.verifier.verdicts import Row, Verdicts

WIDTH = 100
COUNTED: tuple[Verdict, ...] = ("tight", "holds", "violated", "undecided")
GENERAL_BOUNDS = ("spectral_bound", "covering_bound")
_SIGNS = {"<=": "≤", ">=": "≥", "==": "=", ">": ">", None: ""}
Column = list[str]  # the heading, then a cell for each row


def is_featured(claim: Claim) -> bool:
    """Whether a claim is a formula or a bound for the error, and so is shown first and is drawn."""
    return (
        "error" in claim.quantity and claim.about != "lemma" and not claim.name.startswith("exact_recovery")
    )


def wrapped(table: Table) -> str:
    """The table as text, with its title and notes folded to the terminal."""
    title = textwrap.wrap(printable(table.title), WIDTH, break_on_hyphens=False)
    notes = [line for note in table.notes for line in textwrap.wrap(note, WIDTH, subsequent_indent="  ")]
    return "\n".join([*title, replace(table, title="", notes=["", *notes] if notes else []).text()])


def spans(numbers: Iterable[int]) -> str:
    """0 1 2 3 7 as "0..3 7"."""
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    return " ".join(f"{run[0]}..{run[-1]}" if run[2:] else " ".join(map(str, run)) for run in runs) or "none"


def exact(value: Interval | None, width: int = 20) -> str:
    """A fraction if it is known and short, else decimals that are marked as such."""
    if value is None:
        return ""
    if value.exact is not None and not (text := short_fraction(value.exact, width)).startswith("≈"):
        return text
    text = _decimal(value, 6)
    return text if text.startswith("[") else f"≈{text}"


def _decimal(value: Interval, places: int) -> str:
    """An interval that shows at this precision is rounded outwards."""
    if max(map(abs, value)) >= 10**15:
        return "huge"
    if value.upper - value.lower < 1e-9:
        return f"{float(value.lower + value.upper) / 2:.{places}f}"
    return f"[{math.floor(value.lower * 10**4) / 1e4:.4f}, {math.ceil(value.upper * 10**4) / 1e4:.4f}]"


def _error(row: Row) -> Interval:
    return Interval(row.lower, row.upper)


def _title(report: Verdicts) -> str:
    return ": ".join(filter(None, [report.curve.name, report.structure]))


def _verdict(claim: Claim, check: Check) -> str:
    if check.statistical:
        return f"{check.verdict} (statistical)"
    return "violated (known)" if check.verdict == "violated" and not claim.expected else check.verdict


def listing(report: Verdicts, notes: Sequence[str] = ()) -> Table:
    """A line for each check, in fractions."""
    lines = []
    for row in report:
        for claim, check in zip(report.claims, row.checks, strict=True):
            found = exact(check.found)
            if claim.statistical:
                lines.append([str(row.s), "(the drawn matrix)", exact(_error(row)), "", ""])
                found = f"mean {check.estimate.mean:.6f}" if check.estimate else ""
            elif check.found is None and claim.quantity == "error":
                found = exact(_error(row))
            stated = f"{_SIGNS[check.relation]} {exact(check.stated)}" if check.stated else ""
            lines.append([str(row.s), claim.name, found, stated, _verdict(claim, check)])
    return Table(["s", "claim", "found", "claimed", "verdict"], lines, _title(report), notes)


def grid(report: Verdicts) -> Table:
    """A line for each s. The paper's bounds get columns first, then the exact error, then what else fits."""
    heading = "drawn matrix" if any(claim.statistical for claim in report.claims) else "error"
    columns = [
        ["s", *(str(row.s) for row in report)],
        [heading, *(_decimal(_error(row), 6) for row in report)],
    ]
    featured = list(filter(is_featured, report.claims))

    def add_bounds(claims: Iterable[Claim]) -> None:
        for claim in claims:
            columns.extend([column for column in _bound_columns(report, claim) if _fits([*columns, column])])

    add_bounds(claim for claim in featured if claim.name not in GENERAL_BOUNDS)
    fractions = ["exactly", *(_fraction(row) for row in report)]
    if any(fractions[1:]) and _fits([*columns, fractions]):
        columns.insert(2, fractions)
    add_bounds(claim for claim in featured if claim.name in GENERAL_BOUNDS)
    for claim in report.claims:
        verdicts = [claim.name, *(_word(check) for check in report.checks(claim.name))]
        if all(column[0] != claim.name for column in columns) and _fits([*columns, verdicts]):
            columns.append(verdicts)
    header, *lines = zip(*columns, strict=True)
    return Table(header, lines, _title(report))


def _fits(columns: Sequence[Column]) -> bool:
    return sum(max(map(len, column)) + 2 for column in columns) - 2 <= WIDTH


def _fraction(row: Row) -> str:
    text = exact(_error(row), 15)
    return "" if text[0] in "≈[" else text


def _word(check: Check) -> str:
    return "-" if check.verdict == "not_applicable" else check.verdict


def _bound_columns(report: Verdicts, claim: Claim) -> Iterator[Column]:
    checks = report.checks(claim.name)
    if claim.statistical:
        means = (check.estimate for check in checks)
        yield ["mean of draws", *(f"{e.mean:.4f} [{e.low:.4f}, {e.high:.4f}]" if e else "" for e in means)]
    bounds = (_decimal(check.stated, 4) + " " if check.stated else "" for check in checks)
    yield [claim.name, *(bound + _word(check) for bound, check in zip(bounds, checks, strict=True))]


def tally(reports: Sequence[Verdicts], names: Iterable[str]) -> list[str]:
    """How many checks of these claims ended in each of the `COUNTED` verdicts."""
    wanted = set(names)
    checks = (check for report in reports for row in report for check in row.checks)
    counts = Counter(check.verdict for check in checks if check.claim in wanted)
    return [str(counts[verdict] or "-") for verdict in COUNTED]


def summary(reports: Sequence[Verdicts]) -> Table:
    claims = dict.fromkeys(claim for report in reports for claim in report.claims)
    lines = [[claim.name, claim.statement, *tally(reports, [claim.name])] for claim in claims]
    return Table(["claim", "says", *COUNTED], lines, notes=remarks(reports))


def violation(claim: Claim, check: Check) -> str:
    """One violation, with its straggler set."""
    found = exact(check.found)
    if check.estimate:
        found = f"between {check.estimate.low:.6f} and {check.estimate.high:.6f} by Monte Carlo"
    said = f"{claim.quantity} {_SIGNS[check.relation]} {exact(check.stated)}"
    truth = f"the {claim.quantity} is {'in ' * found.startswith('[')}{found}"
    return f"at s = {check.s} it says {said}, but {truth} (stragglers {spans(check.stragglers or ())})."


def remarks(reports: Sequence[Verdicts]) -> list[str]:
    """The first violation of each claim, and what a reader needs in order to weigh the other verdicts."""
    notes = [note for report in reports for claim in report.claims for note in _remarks_on(report, claim)]
    exact_checks = (c for report in reports for row in report for c in row.checks if not c.statistical)
    if any(check.verdict == "undecided" for check in exact_checks):
        notes.append("undecided: the intervals proved so far do not settle it. A longer time limit may.")
    return notes


def _remarks_on(report: Verdicts, claim: Claim) -> Iterator[str]:
    checks = report.checks(claim.name)
    if violated := [check for check in checks if check.verdict == "violated"]:
        kind = "is violated" if claim.expected else "is a known difference (docs/theory/paper.md)"
        yield f"{claim.name} {kind}: {violation(claim, violated[0])}"
    if all(check.verdict == "not_applicable" for check in checks):
        if len(checks) > 3:
            yield f"{claim.name} does not apply here."
    elif claim.statistical:
        yield f"{claim.name} bounds an expectation, so its verdicts are statistical."
        above = [
            row.s for row, c in zip(report, checks, strict=True) if c.stated and row.lower > c.stated.upper
        ]
        if above:
            yield f"The drawn matrix's worst case is above it at s = {spans(above)}, which is no violation."
