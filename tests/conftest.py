import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support.requirements import missing

pytest_plugins = ["tests.support.databases", "tests.support.pooler", "tests.support.workers"]

_COMMON = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=50, derandomize=True, **_COMMON)
settings.register_profile("thorough", max_examples=1000, **_COMMON)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(scope="session")
def data():
    """The folder of public maps and road graphs."""
    if not os.environ.get("WAYBASE_DATA"):
        missing("WAYBASE_DATA names no folder of public test data")
    return Path(os.environ["WAYBASE_DATA"])
