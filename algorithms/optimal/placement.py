"""The proof as a placement part, for UAVs that fly."""

from jc5a.algorithms.allocation import with_optimal_shares
from jc5a.algorithms.core import Deadline, Plan, Planner, Routes, part
from jc5a.algorithms.optimal.candidates import check_size, choice_count
from jc5a.algorithms.optimal.proof import Proof, Verdict
from jc5a.algorithms.optimal.tree import load_tree
from jc5a.algorithms.placement.search import IteratedLocalSearch
from jc5a.envs import Slot
from jc5a.envs.common import Count, Floats, Ints

# Nodes times choices. Most slots are proven within it from one descent, with no need for kicks.
_QUICK_PROOF = 100_000


@part
class BranchAndBound(IteratedLocalSearch):
    """Branch and bound, helped by the whole local search where a proof is not quick.

    The loop ends at the positions of its last placement, so the proof holds there. `node_limit`
    counts steps and not seconds, so results repeat on any machine.
    """

    node_limit: Count = 3000

    def reset(self, seed: int) -> None:
        """Restart the local search, and forget the last proof."""
        super().reset(seed)
        self._verdict: Verdict | None = None

    def check(self, slot: Slot) -> None:
        """Refuse a slot that is too large."""
        check_size(slot)

    def warm_up(self, slot: Slot) -> None:
        """Load the kernels of both searches."""
        super().warm_up(slot)
        load_tree()

    def place(self, planner: Planner, uav_xy_m: Floats, best: Plan | None) -> Ints | Routes:
        """The best placement for optimal shares, unless the node limit comes first."""
        proof = Proof(with_optimal_shares(planner), uav_xy_m, self.node_limit, Deadline())
        descent = IteratedLocalSearch(kicks=0, neighbours=self.neighbours, homes=self.homes)
        proof.offer(descent.place(planner, uav_xy_m, best))
        proof.search(_QUICK_PROOF // choice_count(planner.slot))
        if proof.verdict().status != "optimal":
            proof.offer(super().place(planner, uav_xy_m, proof.plan if best else None))
            proof.search()
        self._verdict = proof.verdict()
        return proof.plan.routes if planner.slot.association == "free" else proof.plan.sites

    def diagnostics(self) -> dict[str, float]:
        """Whether the last placement was proven optimal, and in how many nodes."""
        if self._verdict is None:  # An agent chose the sites.
            return {}
        proven = self._verdict.status == "optimal"
        return {"proven_ratio": float(proven), "nodes": float(self._verdict.nodes)}
