import itertools

import pytest


@pytest.fixture
def saved(tmp_path):
    """Save text or bytes as a new file."""
    numbers = itertools.count()

    def save(content, suffix=".csv"):
        path = tmp_path / f"{next(numbers)}{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save
