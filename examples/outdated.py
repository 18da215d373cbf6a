"""An estimator under which algorithms see the fading of the previous slot.

Run it from this folder:

    jc5a scenario.channel=rician.Rician scenario.estimator=outdated.PreviousChannel
"""

from dataclasses import replace

import numpy as np

from jc5a.envs import Fading, Slot


class PreviousChannel:
    """The channel's measurement is one slot old. In the first slot, algorithms see no fading."""

    def __init__(self) -> None:
        self.previous: Fading | None = None

    def estimate(self, slot: Slot, rng: np.random.Generator) -> Slot:
        """Return the slot with the previous fading, and remember this slot's fading."""
        seen = replace(slot, fading=self.previous)
        self.previous = slot.fading
        return seen
