"""A standard set of codes that puts every claim to the test."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from worstcase.codes import code as as_code
from worstcase.support.clock import Clock
from worstcase.support.tables import Table
from worstcase.verifier import tables
from worstcase.verifier.api import judge_code
from worstcase.verifier.evidence import DEFAULT_TIME_LIMIT, Searcher
from worstcase.verifier.report import Report
from worstcase.verifier.rules import CLAIMS
from worstcase.verifier.saving import save
from worstcase.verifier.statistical import DEFAULT_TRIALS
from worstcase.verifier.structure import Structure
from worstcase.verifier.verdicts import VERSION

SUITE = (
    "fano*fano",
    "bibd(3,3,2,1)*fano",
    "dual_ag(3)*bibd(5,5,4,3)",
    "fano*pg(3)",
    "frc(4,4,2,2)*frc(6,6,2,2)",
    "frc(6,4,2,3)*frc(6,9,3,2)",
    "frc(4,4,2,2)*fano",
    "dual_ag(2)*frc(6,3,1,2)",
    "soft(4,8,4,2)*soft(5,10,4,3/2,seed=1)",
    "fano",
    "pg(3)",
    "dual_ag(3)",
    "frc(12,12,3,3)",
    "soft(13,13,4,1)",
)


@dataclass(frozen=True, repr=False)
class SuiteReport:
    """A `Report` for each code of the suite; fewer after Ctrl-C."""

    reports: tuple[Report, ...]

    def __iter__(self) -> Iterator[Report]:
        return iter(self.reports)

    def __len__(self) -> int:
        return len(self.reports)

    @property
    def ok(self) -> bool:
        """Whether no expected claim is violated."""
        return all(report.ok for report in self)

    @property
    def interrupted(self) -> bool:
        return any(report.interrupted for report in self)

    def to_dict(self) -> dict[str, Any]:
        """The document that ``worstcase verify --suite --json`` prints."""
        head = {
            "format": "worstcase-suite",
            "version": VERSION,
            "ok": self.ok,
            "interrupted": self.interrupted,
        }
        return head | {"reports": [report.to_dict() for report in self]}

    def table(self, *, long: bool | None = None) -> Table:
        """The verdicts counted by claim. Unless ``long``, the lemmas share one line."""
        lemmas = [] if long else [name for name, claim in CLAIMS.items() if claim.about == "lemma"]
        lines = [
            [
                claim.name + " (statistical)" * claim.statistical,
                claim.about,
                *tables.tally(self.reports, [name]),
            ]
            for name, claim in CLAIMS.items()
            if name not in lemmas
        ]
        if lemmas:
            lines.append([f"{len(lemmas)} lemmas", "", *tables.tally(self.reports, lemmas)])
        rows = [row for report in self for row in report]
        proved = sum(row.lower == row.upper for row in rows)
        title = f"{len(self)} codes at every s: {proved} of {len(rows)} worst cases proved by search"
        return Table(["claim", "about", *tables.COUNTED], lines, title, self._notes(long))

    def text(self, *, long: bool | None = None) -> str:
        """What the command prints."""
        return tables.wrapped(self.table(long=long))

    def save(self, path: str | os.PathLike[str], *, long: bool | None = None) -> None:
        """Write .json, .csv with a line for each check, or the table in LaTeX (.tex)."""
        save(path, self.to_dict(), self.reports, self.table(long=long))

    def _notes(self, long: bool | None) -> list[str]:
        first: dict[str, str] = {}
        for report in self:
            for check in report.violations:
                sentence = tables.violation(CLAIMS[check.claim], check)
                first.setdefault(check.claim, f"{check.claim} on {report.curve.name}: {sentence}")
        notes = [note for name, note in first.items() if long or CLAIMS[name].expected or "theorem" in name]
        if not self.ok:
            return [*notes, "An expected claim is violated."]
        return (
            [*notes, "Every violation is a known difference: see docs/theory/paper.md."] if first else notes
        )

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        return self.table().html()


def verify_suite(
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    threads: int | None = None,
    progress: bool | None = None,
    trials: int = DEFAULT_TRIALS,
    seed: int = 0,
) -> SuiteReport:
    """Verify products of all four kinds, and single codes, at every s. Options are those of `verify`."""
    searcher = Searcher(Clock(time_limit), threads, progress)
    reports = []
    for code in map(as_code, SUITE):
        reports.append(judge_code(Structure(code), list(range(code.n + 1)), None, searcher, trials, seed))
        if reports[-1].interrupted:
            break
    return SuiteReport(tuple(reports))
