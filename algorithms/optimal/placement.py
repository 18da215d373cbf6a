"""Branch and bound as a placement component, so that it can be combined with flight."""

from jc5a.algorithms.allocation import with_optimal_shares
from jc5a.algorithms.core import Deadline, Plan, Planner, Routes, part
from jc5a.algorithms.optimal.candidates import check_provable, choice_count
from jc5a.algorithms.optimal.proof import Proof, Verdict
from jc5a.algorithms.optimal.tree import load_tree
from jc5a.algorithms.placement.search import IteratedLocalSearch
from jc5a.envs import Slot
from jc5a.envs.common import Count, Floats, Ints

# In nodes times table entries. This effort proves most slots without the full local search.
_QUICK_PROOF = 100_000


@part
class BranchAndBound(IteratedLocalSearch):
    """A placement component that finds the optimal placement by branch and bound.

    One descent of local search gives the first solution. If the proof is not quick, the full
    `IteratedLocalSearch` looks for a better solution. This class also accepts the arguments of
    `IteratedLocalSearch`.

    `Alternating` ends at the UAV positions of its last placement, so the proof holds at those
    positions. Other positions may be better.

    Attributes:
        node_limit: The largest number of nodes for each placement. Unlike a time limit, it gives
            the same result on every machine.
    """

    node_limit: Count = 3000

    def reset(self, seed: int) -> None:
        """Restart the local search, and forget the last proof.

        Args:
            seed: The seed of the local search.
        """
        super().reset(seed)
        self._verdict: Verdict | None = None

    def check(self, slot: Slot) -> None:
        """Check that the search can handle the scenario.

        Args:
            slot: A slot of the scenario.

        Raises:
            InputError: If the slot's tasks have more than 15 million routes in total.
        """
        check_provable(slot)

    def warm_up(self, slot: Slot) -> None:
        """Load the compiled code of the local search and of the branch and bound.

        Args:
            slot: A slot of the episode.
        """
        super().warm_up(slot)
        load_tree()

    def place(self, planner: Planner, uav_xy_m: Floats, best: Plan | None) -> Ints | Routes:
        """Find the placement that is best under optimal shares.

        Args:
            planner: The planner of the current slot.
            uav_xy_m: The positions that the UAVs fly to, in metres. Shape `(uavs, 2)`.
            best: The best plan so far, or `None` in the first call of a slot.

        Returns:
            The site of each ISD's task, with shape `(isds,)`, or `Routes` under free association.
            At the node limit, the result is the best placement found so far.
        """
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
        """Describe the search for the last placement.

        Returns:
            `proven_ratio` (1 if the placement is proven optimal, and otherwise 0) and `nodes` (the
            number of nodes solved). The result is empty before the first placement.
        """
        if self._verdict is None:  # An agent chose the sites.
            return {}
        proven = self._verdict.status == "optimal"
        return {"proven_ratio": float(proven), "nodes": float(self._verdict.nodes)}
