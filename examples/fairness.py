"""An extra metric: how evenly the delay is spread."""

from jc5a.envs import Decision, Outcome, Slot


class Jain:
    """Jain's index of the tasks' delays, which is 1 if all are equal."""

    def measure(self, slot: Slot, decision: Decision, outcome: Outcome) -> float | None:
        """Its value in one slot, if that has any task."""
        delay_s = outcome.delay_s[slot.tasks.present]
        return float(delay_s.mean() ** 2 / (delay_s**2).mean()) if len(delay_s) else None
