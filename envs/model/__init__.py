"""The system model: the data of one slot, the decision for that slot, and the decision's cost.

An ISD is an industrial sensor device. The MBS is the macro base station. The glossary in
`docs/concepts.md` defines the other terms.
"""

from jc5a.envs.model.caching import next_caches
from jc5a.envs.model.channels import (
    ENVIRONMENTS,
    Channel,
    FreeSpace,
    Paths,
    Probabilistic,
    has_own_gain,
)
from jc5a.envs.model.decision import (
    AS_IN_SLOT,
    BACKHAUL,
    CPU,
    IDLE,
    LOCAL,
    MBS,
    RELAY,
    SETTING_OPTIONS,
    STAGES,
    UPLINK,
    Decision,
    IsdSettings,
)
from jc5a.envs.model.devices import Caches, Fading, Isds, Tasks, Uavs
from jc5a.envs.model.energy import flight_j, local_j, propulsion_w
from jc5a.envs.model.mission import enters_zones, mission_faults, zone_table
from jc5a.envs.model.parameters import (
    TOLERANCE,
    Flight,
    LineOfSight,
    Mbs,
    Propulsion,
    Radio,
    Services,
    Zone,
    Zones,
)
from jc5a.envs.model.pools import (
    UNUSED,
    backhaul_pool,
    cpu_pool,
    pool_count,
    relay_pool,
    uplink_pool,
)
from jc5a.envs.model.radio import Link, backhaul, relay, uplink
from jc5a.envs.model.referee import DELAY_PARTS, Outcome, dead_links, evaluate, task_cost_s
from jc5a.envs.model.resources import PerResource
from jc5a.envs.model.rules import (
    altitude_breaches,
    flight_breaches,
    form_breaches,
    position_breaches,
    services_run,
    setting_breaches,
)
from jc5a.envs.model.sites import SITE_KINDS, site_kinds
from jc5a.envs.model.slot import Slot
from jc5a.envs.model.stages import (
    fetch_s,
    link_rates,
    split_pools,
    stage_pools,
    whole_pool_s,
)

__all__ = [
    "AS_IN_SLOT",
    "BACKHAUL",
    "CPU",
    "DELAY_PARTS",
    "ENVIRONMENTS",
    "IDLE",
    "LOCAL",
    "MBS",
    "RELAY",
    "SETTING_OPTIONS",
    "SITE_KINDS",
    "STAGES",
    "TOLERANCE",
    "UNUSED",
    "UPLINK",
    "Caches",
    "Channel",
    "Decision",
    "Fading",
    "Flight",
    "FreeSpace",
    "IsdSettings",
    "Isds",
    "LineOfSight",
    "Link",
    "Mbs",
    "Outcome",
    "Paths",
    "PerResource",
    "Probabilistic",
    "Propulsion",
    "Radio",
    "Services",
    "Slot",
    "Tasks",
    "Uavs",
    "Zone",
    "Zones",
    "altitude_breaches",
    "backhaul",
    "backhaul_pool",
    "cpu_pool",
    "dead_links",
    "enters_zones",
    "evaluate",
    "fetch_s",
    "flight_breaches",
    "flight_j",
    "form_breaches",
    "has_own_gain",
    "link_rates",
    "local_j",
    "mission_faults",
    "next_caches",
    "pool_count",
    "position_breaches",
    "propulsion_w",
    "relay",
    "relay_pool",
    "services_run",
    "setting_breaches",
    "site_kinds",
    "split_pools",
    "stage_pools",
    "task_cost_s",
    "uplink",
    "uplink_pool",
    "whole_pool_s",
    "zone_table",
]
