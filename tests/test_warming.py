import subprocess
import sys

from oracle import ROOT

PROGRAM = """
import importlib, pathlib, worstcase as wc
from worstcase.support.jit.stages import Kernel

assert wc.compile_kernels().is_dir()
for path in sorted(pathlib.Path("worstcase").rglob("kernels/*.py")):
    module = importlib.import_module(".".join(path.with_suffix("").parts))
    own = [each for each in vars(module).values() if isinstance(each, Kernel)]
    if any(each.is_compiled and each.dispatcher.signatures for each in own):
        print(path.parent.as_posix())
"""


def test_compiling_reaches_every_folder_of_kernels():
    ran = subprocess.run([sys.executable, "-c", PROGRAM], cwd=ROOT, capture_output=True, text=True)
    folders = {path.relative_to(ROOT).as_posix() for path in (ROOT / "worstcase").rglob("kernels")}
    assert set(ran.stdout.split()) == {name for name in folders if any((ROOT / name).glob("*.py"))}, (
        ran.stderr
    )


def test_the_command_names_the_cache(cli, monkeypatch):
    monkeypatch.setattr("worstcase.warming.EXAMPLES", {"nothing": lambda: None})
    ran = cli("compile", "--json")
    assert (ran.status, ran.err) == (0, "compiling nothing\n")
    assert "worstcase" in ran.json["cache"]
