import sys

import nbclient
import nbformat
import pytest
from oracle import ROOT

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def pictures(notebook):
    return sum("image/png" in output.get("data", {}) for output in outputs(notebook))


def execute(notebook, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    monkeypatch.setenv("JUPYTER_PATH", f"{sys.prefix}/share/jupyter")  # this environment's kernel
    return nbclient.execute(notebook, cwd=ROOT / "notebooks")


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_and_is_committed_with_its_outputs(path, monkeypatch):
    committed = nbformat.read(path, 4)
    assert all(cell.execution_count for cell in committed.cells if cell.cell_type == "code")
    assert pictures(execute(nbformat.read(path, 4), monkeypatch)) == pictures(committed) > 0


def test_a_long_search_shows_a_progress_bar(monkeypatch):
    source = """
import IPython.display, worstcase as wc
from worstcase.solver.runs import progress
progress.QUIET_SECONDS, shown, update = 0.0, [], IPython.display.DisplayHandle.update
IPython.display.DisplayHandle.update = lambda handle, html: (shown.append(html.data), update(handle, html))
wc.solve("../instances/field/expander_100_10.mtx", 35, time_limit=0.5)
print(shown[0])
"""
    ran = execute(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]), monkeypatch)
    assert any("<progress" in output.get("text", "") for output in outputs(ran))
    assert any(output.output_type == "display_data" for output in outputs(ran))
