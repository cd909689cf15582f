import pytest

from worstcase.warming import EXAMPLES


@pytest.fixture(scope="session", autouse=True)
def compiled_searches():
    """Compiling counts towards the verifier's default time limit, which no test here is about."""
    for name in ("the general search", "the band search", "starving"):
        EXAMPLES[name]()
