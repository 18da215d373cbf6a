"""An extra metric that measures how equal the delays of the tasks are.

Run it from this folder:

    jc5a extra_metrics.fairness=fairness.Jain
"""

from jc5a.envs import Decision, Outcome, Slot


class Jain:
    """Jain's fairness index of the task delays. The index is 1 if all delays are equal."""

    def measure(self, slot: Slot, decision: Decision, outcome: Outcome) -> float | None:
        """Return the index for one slot, or `None` if the slot has no task."""
        delay_s = outcome.delay_s[slot.tasks.present]
        return float(delay_s.mean() ** 2 / (delay_s**2).mean()) if len(delay_s) else None
