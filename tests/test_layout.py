"""The import rules are in pyproject.toml. This is the one rule of layout that import-linter cannot hold."""

from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize("package", ["algorithms/waybase_algorithms", "loaders/waybase_loaders", "platform/waybase"])
def test_a_package_has_at_most_eight_loose_modules(package):
    assert 0 < len(list((ROOT / package).glob("[!_]*.py"))) <= 8
