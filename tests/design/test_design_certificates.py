"""The checker accepts what is true, and refuses everything else cleanly."""

import ast
import json
import sys
from contextlib import suppress
from fractions import Fraction
from itertools import combinations, product
from math import comb
from pathlib import Path

import pytest
from hypothesis import example, given, settings, strategies as st

from worstcase.design import in_exact_region, soft_design
from worstcase.errors import InputError
from worstcase.proofs import design as checker
from worstcase.proofs.design import check_design
from worstcase.proofs.document import Refused, number, parse

HERE = Path(__file__).parent
SAMPLES = sorted((HERE / "version1").glob("*.json"))
REASONS = dict(line.split(": ", 1) for line in (HERE / "flawed/reasons.txt").read_text().splitlines())


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_version_1_stays_valid(cli, path):
    document = parse(path.read_bytes())
    assert check_design(document).startswith(document["claim"])
    assert cli("check", path).status == 0


@pytest.mark.parametrize("path", sorted((HERE / "flawed").glob("*.json")), ids=lambda path: path.stem)
def test_a_flawed_certificate_is_refused_for_its_flaw(cli, path):
    ran = cli("check", path)
    assert ran.status == 1 and REASONS[path.stem] in ran.err


def test_the_checker_imports_only_the_standard_library():
    tree = ast.parse(Path(checker.__file__).read_text())
    modules = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    modules |= {alias.name for node in ast.walk(tree) if isinstance(node, ast.Import) for alias in node.names}
    assert {name for name in modules if name.split(".")[0] not in sys.stdlib_module_names} == {
        "worstcase.proofs.document"
    }


def test_lifting():
    fano = soft_design(7, 7, 3, 1).certificate(lift=True)
    assert [entry["mass"] for entry in fano["proof"]["patterns"]] == ["1/35"] * 35
    wide = soft_design(75, 100, 10, "0.8").certificate(lift=True)
    assert wide["proof"] == {"full_farkas": ["56"] + ["-14"] * 75 + ["2"] * comb(75, 2)}
    assert check_design(fano).startswith("feasible") and check_design(wide).startswith("infeasible")
    for n in (75, 1000, 2000):
        with pytest.raises(InputError, match="lift"):
            soft_design(n, 100, 10, 1).certificate(lift=True)


@st.composite
def sparse_quadratics(draw):
    n = draw(st.sampled_from([3, 4, 6, 14]))
    terms = [*combinations(range(n), 1), *combinations(range(n), 2)]
    y = draw(st.dictionaries(st.sampled_from(terms), st.integers(-3, 3), max_size=8))
    if n == 14:
        y = {(worker,): draw(st.sampled_from([-1, 1])) for worker in range(n)} | y
    return n, terms, y, sorted(draw(st.sets(st.integers(0, n), min_size=1, max_size=3)))


@settings(max_examples=40)
@given(sparse_quadratics())
def test_the_enumeration_finds_the_true_minimum(quadratic):
    n, terms, y, weights = quadratic
    rows = (set(row) for weight in weights for row in combinations(range(n), weight))
    least = min(sum(entry for term, entry in y.items() if row.issuperset(term)) for row in rows)
    problem = checker.Problem(n, 1, [1], [1], frozenset(weights))
    assert min(checker._least_values(problem, dict.fromkeys([(), *terms], 0) | y)) == least


def test_every_changed_number_of_a_distribution_is_refused():
    document = soft_design(4, 9, [3, 4, 4, 5], 2).certificate()
    entries, loads = document["proof"]["patterns"], document["problem"]["l"]
    places = [
        *product(entries, ["mass"]),
        *product([loads], range(4)),
        *product([document["problem"]], ["k", "lam"]),
    ]
    for holder, key in places:
        original = holder[key]
        holder[key] = str(Fraction(original) + Fraction(1, 10**30))
        with pytest.raises(Refused):
            check_design(document)
        holder[key] = original
    assert check_design(document)


def assert_refused_or_true(data):
    with suppress(Refused):
        document = parse(data)
        check_design(document)
        problem = document["problem"]
        if "allowed_weights" not in problem and list not in map(type, problem.values()):
            targets = [number(problem[name], name) for name in ("k", "l", "lam")]
            with suppress(InputError):
                assert in_exact_region(problem["n"], *targets) == (document["claim"] == "feasible")


JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-2, 80)
    | st.integers()
    | st.floats()
    | st.text("0123456789-/.e", max_size=6)
    | st.sampled_from(["feasible", "infeasible", "9" * 5000, "1/" + "9" * 5000, "\ud800", "٣"]),
    lambda inner: (
        st.lists(inner, max_size=4)
        | st.dictionaries(
            st.sampled_from(["workers", "mass", "3", "farkas", "weights", "n"]), inner, max_size=3
        )
    ),
    max_leaves=6,
)


def places_in(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places_in(value[key])


@settings(max_examples=500)
@given(st.sampled_from(SAMPLES), st.data())
def test_fuzzed_values_never_crash_or_prove_a_falsehood(path, data):
    document = json.loads(path.read_text())
    holder, key = data.draw(st.sampled_from(list(places_in(document))))
    holder[key] = data.draw(JSON)
    assert_refused_or_true(json.dumps(document))


@settings(max_examples=500)
@given(
    st.sampled_from(SAMPLES),
    st.integers(0, 300),
    st.integers(0, 3),
    st.binary(max_size=3) | st.from_regex(rb"\A[-0-9/\[\],\"]{1,2}\Z"),
)
@example(SAMPLES[0], 0, 0, b"[" * 100_000)
def test_fuzzed_bytes_never_crash_or_prove_a_falsehood(path, start, length, patch):
    data = path.read_bytes()
    start %= len(data)
    assert_refused_or_true(data[:start] + patch + data[start + length :])
