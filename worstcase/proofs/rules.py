"""The rules that a proof of optimality may use: what a referee must believe, one line for each."""

from typing import NamedTuple


class Rule(NamedTuple):
    since: int  # the version of the format that introduced it
    theorem: str | None = None  # a result that the checker takes on trust, once it has tested the premise


# A rule is named by the keyword of its line: that of a lemma, or of a leaf.
RULES = {
    "equal": Rule(1),
    "tree": Rule(1),
    "decoder": Rule(1),
    "scores": Rule(2),
    "concave": Rule(2),
    "loss": Rule(1),
    "bands": Rule(1, "the band theorem"),
    "empty": Rule(1),
    "tube": Rule(2),
    "corner": Rule(2, "the corner rule"),
    "squares": Rule(1),
    "teams": Rule(2),
    "bases": Rule(2),
    "orbit": Rule(3),
    "expansion": Rule(3, "the error of a graph code"),
    # Those of a fixed decoder.
    "cliques": Rule(2),
    "signs": Rule(2),
    "order": Rule(2),
    "halves": Rule(2),
    "sphere": Rule(2),
}
