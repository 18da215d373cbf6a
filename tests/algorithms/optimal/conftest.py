"""A clock for the tests of time limits."""

from types import SimpleNamespace

import pytest

from jc5a.algorithms.core import deadline


@pytest.fixture
def slow_clock(monkeypatch):
    """A clock on which each look at it takes a millisecond."""
    clock = SimpleNamespace(now_s=0.0)

    def monotonic():
        clock.now_s += 1e-3
        return clock.now_s

    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=monotonic))
    return clock
