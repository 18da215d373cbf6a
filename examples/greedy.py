"""A complete algorithm, which you can copy as a start for your own.

Compare it with the built-in algorithms from this folder:

    jc5a +experiment=isd_sweep add=greedy.Greedy
"""

import numpy as np

from jc5a.algorithms import complete
from jc5a.envs import LOCAL, Decision, Slot


class Greedy:
    """Send a task to its home UAV if the task would be late on its own device (ISD).

    The task stays on its ISD if the home UAV does not have the task's service in its cache.
    """

    def decide(self, slot: Slot) -> Decision:
        """Choose where each task runs. `complete` adds the optimal shares and the caches."""
        home = slot.isds.home
        late = slot.local_s > slot.tasks.deadline_s
        held = slot.cached()[home, slot.tasks.service]
        return complete(slot, np.where(late & held, home, LOCAL))
