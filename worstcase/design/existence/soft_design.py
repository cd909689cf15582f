"""The answer to a design question."""

import html
import json
import os
from dataclasses import dataclass
from fractions import Fraction
from math import lgamma, log
from typing import Any

from worstcase.codes import Code, SoftDraw
from worstcase.codes.soft_bibd import draw_matrix, whole_parameter
from worstcase.design.drawing.rows import sampler_of
from worstcase.design.existence import certificate, prose
from worstcase.design.existence.closed_forms import in_paper_region
from worstcase.design.outcome import Outcome
from worstcase.errors import InputError
from worstcase.support.clock import Clock, OutOfTime
from worstcase.support.files import write_text


@dataclass(frozen=True, repr=False)
class SoftDesign(Outcome):
    """A row distribution ("feasible"), a Farkas vector ("infeasible"), or neither ("undecided").

    ``weights`` holds the mass of each row weight. Rows of one weight are equally likely, unless
    ``patterns`` gives the mass of each row, named by its workers. ``farkas`` has three entries if it
    treats all workers alike, and otherwise one for each equation of the full system. ``optimal`` says
    whether the distribution is proved best for the objective, and is None for an entropy that is greatest
    to floating-point accuracy. ``reason`` says why a question is undecided.
    """

    @property
    def feasible(self) -> bool | None:
        """None when undecided."""
        return None if self.status == "undecided" else self.status == "feasible"

    @property
    def in_paper_region(self) -> bool | None:
        """Whether Theorem 1 covers (n, k, l, lam), whatever the allowed weights. None for unequal targets."""
        problem = self.problem
        if isinstance(problem.l, tuple) or isinstance(problem.lam, tuple):
            return None
        return in_paper_region(problem.n, problem.k, problem.l, problem.lam)

    @property
    def empty_row_chance(self) -> Fraction:
        """The chance that a piece goes to no worker."""
        return self._masses().get(0, Fraction(0))

    @property
    def max_weight(self) -> int:
        """The most workers that one piece can go to."""
        return max(self._masses())

    @property
    def entropy(self) -> float:
        """The entropy of a row, in bits."""
        n, masses = self.problem.n, self.patterns or self._masses()
        nats = sum(mass * (log(mass.denominator) - log(mass.numerator)) for mass in masses.values())
        if self.patterns is None:
            nats += sum(
                m * (lgamma(n + 1) - lgamma(w + 1) - lgamma(n - w + 1)) for w, m in self._masses().items()
            )
        return nats / log(2)

    def sample(self, seed: int = 0, *, time_limit: float | None = None) -> Code:
        """A matrix of k independent rows. The same distribution and seed always give the same matrix.

        Part of a matrix is of no use, so `InputError` is raised if ``time_limit`` seconds do not suffice.
        """
        problem, seed = self.problem, whole_parameter("seed", seed, 0)
        k, sampler = sampler_of(self, Clock(time_limit))
        try:
            matrix = draw_matrix(problem.n, k, sampler, seed)
        except OutOfTime:
            raise InputError(f"time ran out before the {k:,} rows were drawn: raise the time limit") from None
        if isinstance(problem.l, tuple) or isinstance(problem.lam, tuple):
            return Code(matrix, name=f"soft draw with seed {seed}")
        name = f"soft({problem.n},{k},{problem.l},{problem.lam},seed={seed})"
        if (self.method, self.objective, problem.allowed_weights) != ("closed_form", "empty_rows", None):
            name += " from another distribution"
        return Code(matrix, name=name, soft=SoftDraw(problem.n, k, problem.l, problem.lam, seed))

    def certificate(self, *, lift: bool = False) -> dict[str, Any]:
        """The problem, the claim and the proof as a JSON document. ``lift`` states it for the full system."""
        if self.feasible is None:
            raise InputError(f"there is no certificate, as the question is undecided: {self.reason}")
        return certificate.document(self, lift)

    def save(self, path: str | os.PathLike[str], *, lift: bool = False) -> None:
        """Write the certificate, for ``worstcase check``."""
        write_text(path, json.dumps(self.certificate(lift=lift)) + "\n")

    def to_json(self) -> dict[str, Any]:
        """What ``worstcase design --json`` prints."""
        fields: dict[str, Any] = {"feasible": self.feasible, "in_paper_region": self.in_paper_region}
        fields |= {"status": self.status, "method": self.method}
        if self.feasible is None:
            return fields | {"reason": self.reason}
        if self.feasible:
            fields |= {"objective": self.objective, "optimal": self.optimal}
            fields |= {"weights": certificate.weight_masses(self._masses())}
        return fields | self.certificate()["proof"]

    def text(self) -> str:
        """The claim and its proof in a few lines that can be checked by hand."""
        return prose.text(self)

    def latex(self) -> str:
        """The same lines, to paste into a paper. They need no package."""
        return prose.latex(self)

    def report(self) -> str:
        """`text`, a table of the masses by weight where it does not list them, and Theorem 1's verdict."""
        lines = [self.text()]
        if self.weights and (self.patterns or not prose.fits_in_a_sentence(self.weights.values())):
            lines.append(prose.mass_table(self).text())
        if self.feasible and self.in_paper_region is not None:
            lines.append(
                f"Theorem 1 {'covers' if self.in_paper_region else 'does not cover'} these parameters."
            )
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<SoftDesign {self.problem}: {self.status}>"

    def __str__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        lines = "".join(f"<p>{html.escape(line)}</p>" for line in self.text().splitlines())
        return lines + (prose.mass_table(self).html() if self.feasible else "")

    def _masses(self) -> dict[int, Fraction]:
        if self.weights is None:
            raise InputError(f"there is no distribution: {self.problem} is {self.status}")
        return self.weights
