"""A whole algorithm of your own. From this folder:

jc5a +experiment=isd_sweep add=greedy.Greedy
"""

import numpy as np

from jc5a.algorithms import complete
from jc5a.envs import LOCAL, Decision, Slot


class Greedy:
    """Offload to the home UAV the tasks that would be late locally, if it holds their service."""

    def decide(self, slot: Slot) -> Decision:
        home = slot.isds.home
        late = slot.local_s > slot.tasks.deadline_s
        held = slot.cached()[home, slot.tasks.service]
        return complete(slot, np.where(late & held, home, LOCAL))
