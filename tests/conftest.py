import json
import os
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from worstcase.cli import main

os.environ["MPLBACKEND"] = "Agg"
os.environ["WORSTCASE_COMPILE_FIRST"] = "1"  # tests/support/test_jit.py covers the interpreted start

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run the command in this process: cli("solve", "fano", "-s", 1)."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Ran(stop.value.code or 0, *capsys.readouterr())

    return run
