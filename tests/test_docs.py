"""The examples in the README and the docs, run in order on each page; and their links.

A ```pycon block is a doctest. In a ```console block each `$ worstcase ...` line must exit with 0, or with
the N of a closing `# exit N`, and print what follows it, if anything does.
"""

import doctest
import re
import shlex
import shutil

import pytest
from oracle import INSTANCES, ROOT

PAGES = [ROOT / "README.md", INSTANCES / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(pycon|console)\n(.*?)^```", re.S | re.M)
LENIENT = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def page_id(page):
    return str(page.relative_to(ROOT))


def run_commands(block, cli):
    for example in re.split(r"^\$ ", block, flags=re.M)[1:]:
        line, _, expected = example.partition("\n")
        program, *arguments = shlex.split(line, comments=True)
        status = re.search(r"# exit (\d+)$", line)
        ran = cli(*arguments)
        assert (program, ran.status) == ("worstcase", int(status[1]) if status else 0), f"{line}\n{ran.err}"
        assert not expected or doctest.OutputChecker().check_output(expected, ran.out, LENIENT), (
            f"{line}\n{ran.out}"
        )


def run_python(block, names, page):
    test, report = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0), []
    failed, _ = doctest.DocTestRunner(optionflags=LENIENT).run(test, out=report.append, clear_globs=False)
    assert not failed, "".join(report)
    names.update(test.globs)


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=page_id)
def test_examples(page, cli, tmp_path, monkeypatch):
    shutil.copytree(INSTANCES, tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    names = {}
    for kind, block in BLOCK.findall(page.read_text()):
        if kind == "console":
            run_commands(block, cli)
        else:
            run_python(block, names, page)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_links(page):
    prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.S)
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
