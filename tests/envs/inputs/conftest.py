import itertools
import warnings

import pytest

from jc5a.envs import InputWarning


@pytest.fixture
def saved(tmp_path):
    """Save text or bytes as a new file."""
    numbers = itertools.count()

    def save(content, suffix=".csv"):
        path = tmp_path / f"{next(numbers)}{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture(autouse=True)
def _without_input_warnings():
    """Many tables here are doubtful on purpose. A test of a warning catches it itself."""
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        yield
