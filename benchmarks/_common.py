"""What the benchmarks share."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
INSTANCES = ROOT / "instances"
FIRST_RELEASE = "a2433f1"


def header(*names):
    row(*names)
    row(*["---"] * len(names))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def timed(work, repeats=1):
    """The median wall time of ``work()``, and its last result."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - began)
    return sorted(times)[repeats // 2], result


def command(*arguments):
    """Run the command as a process of its own, and return what it printed."""
    words = [sys.executable, "-m", "worstcase", *map(str, arguments)]
    return subprocess.run(words, check=True, capture_output=True, text=True).stdout


def released():
    """A folder with the package of the first release. It is kept, so that its kernels compile once."""
    folder = ROOT / "build" / FIRST_RELEASE
    if not folder.exists():
        words = ["git", "archive", FIRST_RELEASE, "worstcase"]
        archive = subprocess.run(words, cwd=ROOT, check=True, capture_output=True).stdout
        folder.parent.mkdir(exist_ok=True)
        draft = tempfile.mkdtemp(dir=folder.parent)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(draft, filter="data")
        os.rename(draft, folder)
    return folder


def in_tree(tree, program, *arguments):
    """Run Python source against the package in ``tree``, ROOT or `released()`. It must print JSON."""
    environment = os.environ | {"PYTHONPATH": str(tree), "WORSTCASE_COMPILE_FIRST": "1"}
    words = [sys.executable, "-P", "-c", program, *map(str, arguments)]
    return json.loads(subprocess.run(words, env=environment, check=True, stdout=subprocess.PIPE).stdout)
