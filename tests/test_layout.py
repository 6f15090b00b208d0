"""The import rules are in pyproject.toml. These are the rules of layout that import-linter cannot hold."""

import re
from collections import Counter
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PACKAGES = ["algorithms/waybase_algorithms", "loaders/waybase_loaders", "platform/waybase"]


@pytest.mark.parametrize("package", PACKAGES)
def test_a_package_has_at_most_eight_loose_modules_at_any_depth(package):
    loose = Counter(module.parent for module in (ROOT / package).rglob("[!_]*.py"))
    assert loose and {folder: count for folder, count in loose.items() if count > 8} == {}


def test_no_class_name_means_two_things():
    sources = [module.read_text("utf-8") for package in PACKAGES for module in (ROOT / package).rglob("*.py")]
    names = Counter(name for source in sources for name in re.findall(r"^class ([A-Z]\w*)", source, re.MULTILINE))
    assert names and [name for name, count in names.items() if count > 1] == []
