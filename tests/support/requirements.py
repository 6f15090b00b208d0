"""What some tests need from the machine."""

import os

import pytest


def missing(reason):
    """Skip the test on a developer's machine. In CI that would hide it for good, so there it fails."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
