"""A user's extra metrics, which see an episode and cannot change it."""

import copy
import math
import random
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from jc5a.bench.storage import OWN_PREFIX
from jc5a.envs import Channel, Decision, Outcome, Slot
from jc5a.envs.common import Built, Part

_LARGEST = 1e100


class ExtraMetrics:
    """The metrics of one episode. Each has `measure(slot, decision, outcome)`."""

    def __init__(self, components: Mapping[str, Part]) -> None:
        self.built = {
            name: each.build(f"extra_metrics.{name}", "measure")
            for name, each in components.items()
        }
        self._channel: Channel | None = None

    def __call__(self, slot: Slot, decision: Decision, outcome: Outcome) -> dict[str, float]:
        """The value of each metric in this slot, or NaN if it has none."""
        if not self.built:
            return {}
        if self._channel is None:
            self._channel = copy.deepcopy(slot.channel)
        slot = replace(slot, channel=self._channel)
        with _generators_kept():
            return {
                OWN_PREFIX + name: _value(metric, slot.copy(), replace(decision), outcome)
                for name, metric in self.built.items()
            }


def _value(metric: Built, slot: Slot, decision: Decision, outcome: Outcome) -> float:
    value = metric.call("measure", slot, decision, copy.deepcopy(outcome))
    if isinstance(value, float | np.floating) and math.isnan(value):
        raise metric.fault("measure", "returned NaN; for a slot that has no value, return None")
    if value is None:
        return math.nan
    number = float(metric.numbers("measure", value, ()))
    if abs(number) > _LARGEST:
        raise metric.fault("measure", f"returned {number:g}, too large to average")
    return number


@contextmanager
def _generators_kept() -> Iterator[None]:
    """An algorithm may draw from the global generators, so a metric's draws are undone."""
    torch = sys.modules.get("torch")
    pythons, numpys, torchs = (
        random.getstate(),
        np.random.get_state(),
        torch and torch.get_rng_state(),
    )
    yield
    random.setstate(pythons)
    np.random.set_state(numpys)
    if torch:
        torch.set_rng_state(torchs)
