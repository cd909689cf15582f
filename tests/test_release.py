"""Everything that a release offered is still offered, and can be called as it was then.

released-surface.json lists each name with its arguments as (name, kind, has a default), and each flag.
"""

import inspect
import json
import pkgutil
from inspect import Parameter

import pytest
import typer
from oracle import ROOT

from worstcase.cli.app import build_app

SURFACE = json.loads((ROOT / "tests" / "released-surface.json").read_text())
FLAGS = [name for name in SURFACE if " " in name]
VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def breaks(released, function):
    """The ways in which a call that was right for the ``released`` arguments could now go wrong."""
    now = inspect.signature(function).parameters
    for place, (name, kind, has_default) in enumerate(released):
        if kind.startswith("VAR"):
            if not any(each.kind.name == kind for each in now.values()):
                yield f"no {kind}"
            elif kind == "VAR_POSITIONAL" and list(now.values())[place].kind.name != kind:
                yield f"{name} has moved"
        elif name not in now:
            yield f"{name} is gone"
        elif now[name].kind.name not in (kind, "POSITIONAL_OR_KEYWORD"):
            yield f"{name} has changed its kind"
        elif kind == "POSITIONAL_OR_KEYWORD" and list(now).index(name) != place:
            yield f"{name} has moved"
        elif has_default and now[name].default is Parameter.empty:
            yield f"{name} has lost its default"
    for name in now.keys() - {name for name, _, _ in released}:
        if now[name].default is Parameter.empty and now[name].kind not in VARIADIC:
            yield f"{name} is new and required"


def faults_of(name):
    owner, _, last = name.rpartition(".")
    holder = pkgutil.resolve_name(owner)
    if not hasattr(holder, last):
        fields = (inspect.get_annotations(each) for each in getattr(holder, "__mro__", ()))
        return [] if any(last in each for each in fields) else ["it is gone"]
    offered = getattr(holder, last)
    return list(breaks(SURFACE[name], offered)) if SURFACE[name] or inspect.isfunction(offered) else []


def test_every_released_name_takes_its_released_arguments():
    assert not {name: faults for name in SURFACE if name not in FLAGS and (faults := faults_of(name))}


def test_every_released_flag_is_offered(cli):
    commands = typer.main.get_command(build_app()).commands
    offered = {
        f"{name} {flag}"
        for name, command in commands.items()
        for flag in (
            "-h",
            "--help",
            *(flag for each in command.params for flag in each.opts + each.secondary_opts),
        )
    }
    # The list was taken from the help texts, and that of check mentions another command's flag.
    assert set(FLAGS) - offered <= {"check --proof"}
    assert "--proof" in cli("check", "--help").out


@pytest.mark.parametrize(
    ("function", "faults"),
    [
        (lambda a, b=1, d=2, *, c=1, e=3: None, []),
        (lambda a, b=1, c=1: None, []),
        (lambda a, b=1: None, ["c is gone"]),
        (lambda a, d=2, b=1, *, c=1: None, ["b has moved"]),
        (lambda a, *, b=1, c=1: None, ["b has changed its kind"]),
        (lambda a, b, *, c=1: None, ["b has lost its default"]),
        (lambda a, b=1, *, c=1, d: None, ["d is new and required"]),
    ],
)
def test_a_break_is_noticed(function, faults):
    released = [("a", "POSITIONAL_OR_KEYWORD", False), ("b", "POSITIONAL_OR_KEYWORD", True)]
    assert list(breaks([*released, ("c", "KEYWORD_ONLY", True)], function)) == faults
