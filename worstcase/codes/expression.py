"""Expressions that name codes. They are parsed here, and never evaluated as Python.

product  = factor {"*" factor}
factor   = "(" product ")" | file | call
call     = name ["(" [argument {"," argument}] ")"]
argument = [name "="] (number | "[" [number {"," number}] "]" | product | call of a graph)
"""

import difflib
import inspect
import os
import re
from collections.abc import Callable, Collection, Iterator
from fractions import Fraction
from typing import Any, NoReturn

from worstcase import codes
from worstcase.codes.gradient_code import Code, kron, require_product
from worstcase.codes.graphs import NAMED_GRAPHS
from worstcase.codes.limits import MAX_EXPRESSION, MAX_NESTING
from worstcase.codes.numbers import parse_ratio, quoted
from worstcase.errors import InputError

CONSTRUCTIONS = (
    *("all_subsets", "bernoulli", "bibd", "complement", "cyclic", "derived", "difference_set", "dual_ag"),
    *("expander", "fano", "frc", "graph_code", "hadamard", "paley", "pg", "residual", "soft"),
    *("steiner_triples", "tandon", "transpose"),
)
_OF_A_CODE = ("complement", "derived", "residual", "transpose")
_OF_A_GRAPH = ("expander", "graph_code")

_NAME = re.compile(r"[A-Za-z_]\w*")
_KEYWORD = re.compile(r"(\w+)\s*=")
_NUMBER = re.compile(r"[-+]?[\d.]+(?:[eE][-+]?\d+)?(?:\s*/\s*[\d.]+)?")
_QUOTED = re.compile(r"\"[^\"]*\"|'[^']*'")
_BARE_PATH = re.compile(r"[^\s*⊗(),]+")
_SPELLINGS = {"lambda": "lam", "λ": "lam"}


def evaluate(text: str, read: Callable[[str], Code]) -> Code:
    """The code that ``text`` names. ``read`` opens each file in it."""
    if len(text) > MAX_EXPRESSION:
        raise InputError(f"the expression is past the limit of {MAX_EXPRESSION:,} characters")
    if not text.strip():
        raise InputError("the name of the code is empty: give a file or an expression such as fano")
    parser = _Parser(text.replace("−", "-"), read)
    code = parser.product()
    if parser.rest():
        parser.fail("* or the end")
    return code


class _Parser:
    """Recursive descent. Each method reads one rule of the grammar at ``position`` and returns its value."""

    def __init__(self, text: str, read: Callable[[str], Code]) -> None:
        self.text, self.read = text, read
        self.position = self.depth = 0

    def product(self) -> Code:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise InputError(f"the expression is nested more than {MAX_NESTING} deep")
        factors = [self.factor()]
        while self.take("*") or self.take("⊗"):
            factors.append(self.factor())
            require_product(*factors)
        self.depth -= 1
        return kron(*factors)

    def factor(self) -> Code:
        if self.take("("):
            code = self.product()
            self.expect(")")
            return code
        if path := self.match(_QUOTED):
            return self.read(path[0][1:-1])
        word = _BARE_PATH.match(self.rest())
        if (
            word
            and word[0] not in CONSTRUCTIONS
            and (os.path.isfile(word[0]) or re.search(r"[./\\]", word[0]))
        ):
            self.take(word[0])
            return self.read(word[0])
        name = self.name(CONSTRUCTIONS, "construction")
        return self.call(name, getattr(codes, name))

    def graph(self) -> Any:
        name = self.name(NAMED_GRAPHS, "graph")
        return self.call(name, NAMED_GRAPHS[name], self.number)

    def name(self, known: Collection[str], kind: str) -> str:
        found = self.match(_NAME) or self.fail(f"the name of a {kind}")
        if found[0].lower() in known:
            return found[0].lower()
        close = difflib.get_close_matches(found[0].lower(), known, n=1)
        no_file = ", and no file has that name" if found[0] == self.text else ""
        hint = f"Did you mean {close[0]}? " if close else ""
        raise InputError(f"unknown {kind} {quoted(found[0])}{no_file}. {hint}Known: {', '.join(known)}")

    def call(self, name: str, function: Callable[..., Any], value: Callable[[], Any] | None = None) -> Any:
        value = value or (
            self.product if name in _OF_A_CODE else self.graph if name in _OF_A_GRAPH else self.numbers
        )
        # Options that only Python can give are keyword-only.
        parameters = [p for p in inspect.signature(function).parameters.values() if p.kind != p.KEYWORD_ONLY]
        signature = inspect.Signature([p.replace(annotation=p.empty) for p in parameters])
        positional, named = self.arguments(value) if self.take("(") else ([], {})
        try:
            signature.bind(*positional, **named)
        except TypeError as error:
            raise InputError(f"{name}: {error}. Write {name}{signature}") from None
        return function(*positional, **named)

    def arguments(self, value: Callable[[], Any]) -> tuple[list[Any], dict[str, Any]]:
        positional: list[Any] = []
        named: dict[str, Any] = {}
        for _ in self.items(")"):
            if keyword := self.match(_KEYWORD):
                key = _SPELLINGS.get(keyword[1], keyword[1])
                if key in named:
                    raise InputError(f"{quoted(key)} is given twice in {quoted(self.text)}")
                named[key] = value()
            elif named:
                self.fail("name=value after a named argument")
            else:
                positional.append(value())
        return positional, named

    def numbers(self) -> Any:
        return [self.number() for _ in self.items("]")] if self.take("[") else self.number()

    def number(self) -> int | Fraction:
        value = Fraction(*parse_ratio((self.match(_NUMBER) or self.fail("a number"))[0]))
        return int(value) if value.denominator == 1 else value

    def items(self, closing: str) -> Iterator[None]:
        """Stop before each item of a comma-separated list, and read the bracket that closes it."""
        while not self.take(closing):
            yield
            if not self.take(","):
                self.expect(closing)
                return

    def rest(self) -> str:
        self.position = len(self.text) - len(self.text[self.position :].lstrip())
        return self.text[self.position :]

    def take(self, symbol: str) -> bool:
        found = self.rest().startswith(symbol)
        self.position += len(symbol) if found else 0
        return found

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        found = pattern.match(self.rest())
        self.position += found.end() if found else 0
        return found

    def expect(self, symbol: str) -> None:
        if not self.take(symbol):
            self.fail(repr(symbol))

    def fail(self, wanted: str) -> NoReturn:
        found = quoted(self.rest()) if self.rest() else "the end"
        raise InputError(
            f"{quoted(self.text)} is neither a file nor an expression: expected {wanted} "
            f"at character {self.position + 1}, but found {found}"
        )
