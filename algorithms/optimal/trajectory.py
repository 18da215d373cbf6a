"""The search that covers flight, as a trajectory component."""

from jc5a.algorithms.allocation import OptimalShares
from jc5a.algorithms.core import Deadline, IsdChoices, Planner, part
from jc5a.algorithms.optimal.candidates import choice_count
from jc5a.algorithms.optimal.flight_proof import FlightProof, first_plan
from jc5a.algorithms.trajectory import Sca
from jc5a.envs import Slot
from jc5a.envs.common import Count, Floats

# SCA closes the last part of the gap more quickly than the search does.
_TOLERANCE = 2e-3
# In a larger slot, a short search does not reach a single leaf.
_MOST_ROUTES = 400
# A move that is below this fraction of the altitude changes the links too little to matter.
_SHORTEST_REACH = 0.1


@part
class GlobalSca(Sca):
    """SCA that starts from the best positions that a short branch and bound finds.

    SCA finds the best flight for the present placement. Another placement with another flight may
    be better. So this component first searches the placements and the flights together, as
    `solve_exact(..., flight=True)` does. This class also accepts the arguments of `Sca`.

    The component is the same as `Sca` where a short search does not help. These cases are more than
    400 routes, a longest move below a tenth of the altitude, UAVs that can climb, partial
    offloading, power control, and a channel with its own `gain`.

    Attributes:
        node_limit: The largest number of nodes in each slot.
    """

    node_limit: Count = 60

    def start(self, slot: Slot) -> Floats:
        """Search for the positions from which SCA starts.

        Args:
            slot: The current slot.

        Returns:
            The UAVs' horizontal positions in metres, of shape `(uavs, 2)`.
        """
        loose = slot.climb_m or slot.partial_offloading or slot.power_control
        short = slot.reach_m < _SHORTEST_REACH * slot.altitudes().min()
        if loose or short or slot.channel is not None or choice_count(slot) > _MOST_ROUTES:
            return super().start(slot)
        planner = Planner(slot, OptimalShares(), IsdChoices())
        proof = FlightProof(planner, first_plan(planner), self.node_limit, Deadline(), _TOLERANCE)
        proof.search()
        return proof.plan.uav_xy_m
