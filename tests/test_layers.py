"""Which module may import which, and how modules are named. Late and typing-only imports count."""

import ast
import re
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name

import pytest
from oracle import ROOT

LAYERS = [
    ["errors"],
    ["support", "proofs"],
    ["codes"],
    ["solver", "design"],
    ["verifier", "optimizer"],
    ["warming"],
    ["cli"],
]
LEVEL = {package: level for level, packages in enumerate(LAYERS) for package in packages}


def imports_in(path, package):
    """Each module or name that a file imports, with the name that it gets there."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((alias.name, None) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield from ((f"{source}.{alias.name}", alias.asname or alias.name) for alias in node.names)


def import_graph(root):
    """For each module of a package, those that it imports. A lazy export counts as its own module."""
    imported, exports = {}, {}
    for path in (*root.rglob("*.py"), *root.rglob("*.pyi")):
        parts = path.relative_to(root.parent).with_suffix("").parts
        package = ".".join(parts[:-1])
        if path.suffix == ".pyi":
            exports |= {f"{package}.{name}": source for source, name in imports_in(path, package)}
        else:
            module = ".".join(parts).removesuffix(".__init__")
            imported[module] = {source for source, _ in imports_in(path, package)}

    def module_of(name):
        while name and name not in imported:
            name = exports.get(name) or name.rpartition(".")[0]
        return name

    return {module: set(map(module_of, names)) - {"", module} for module, names in imported.items()}


def circle_in(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


GRAPH = import_graph(ROOT / "worstcase")


def test_imports_point_one_way():
    package = {module: module.split(".")[1] for module in GRAPH if "." in module and "__" not in module}
    assert set(package.values()) == LEVEL.keys()
    pairs = ((module, used) for module in package for used in GRAPH[module] & package.keys())
    assert not [
        (module, used)
        for module, used in pairs
        if package[used] != package[module] and LEVEL[package[used]] >= LEVEL[package[module]]
    ]


def test_no_modules_import_each_other_in_a_circle():
    assert circle_in(GRAPH) is None


@pytest.mark.parametrize(
    "back",
    [
        "def late():\n    import toy.a",
        "if TYPE_CHECKING:\n    from toy.a import A",
        "from . import a",
        "from toy import A",
    ],
)
def test_a_hidden_circle_is_noticed(back, tmp_path):
    root = tmp_path / "toy"
    root.mkdir()
    files = {
        "__init__.py": "",
        "__init__.pyi": "from .a import A as A",
        "a.py": "from toy import b",
        "b.py": back,
    }
    for name, text in files.items():
        (root / name).write_text(text)
    assert set(circle_in(import_graph(root))) == {"toy.a", "toy.b"}


def test_no_module_has_a_leading_underscore():
    names = {part for module in GRAPH for part in module.split(".")} - {"__main__"}
    assert not [name for name in names if not re.fullmatch(r"[a-z][a-z0-9_]*", name)]
