"""What each slot of the suite is drawn from."""

from collections.abc import Iterator
from itertools import count

from jc5a.bench.config import Composer, expand
from jc5a.bench.suite import VERSION
from jc5a.envs import Episode, Slot
from jc5a.envs.scenarios import derive_seed

_STILL = "scenario.max_speed_mps=0"
_FREE = "scenario.association=free"
_PRICED = (
    "scenario.isd_energy_weight=5 scenario.uav_energy_weight=0.01 scenario.mbs_energy_weight=0.05"
)
_PRICED = (
    "scenario.isd_energy_weight=1 scenario.uav_energy_weight=0.1 scenario.mbs_energy_weight=0.2"
)
_CLIMBING = "scenario.channel=urban scenario.altitude_range_m=[100,300]"
_LARGE = [
    f"scenario=scaled scenario.isds={isds} {_STILL}"
    for isds in (100, 100, 200, 200, 300, 500, 700, 1000)
]

FAMILIES = {
    "paper": [_STILL] * 10,
    "small_cache": [
        f"{_STILL} scenario.isds={isds} scenario.uav_cache={size} scenario.uav_cache_spread=0.6"
        for isds, size in [(30, 1)] * 3 + [(30, 2)] * 3 + [(60, 2)] * 2 + [(60, 3)] * 2
    ],
    "tight_energy": [
        f"scenario=tight_energy {_STILL} scenario.isds={isds}"
        for isds in (20, 20, 30, 30, 30, 30, 40, 40, 50, 50)
    ],
    "free_association": [f"{_STILL} {_FREE}"] * 6
    + [f"scenario=hotspots {_STILL} {_FREE} scenario.isds=60"] * 4,
    "priced_energy": [f"{_STILL} {_PRICED}"] * 4
    + [f"{_STILL} {_PRICED}"] * 4
    + [f"{_STILL} {_PRICED} {_FREE}"] * 2,
    "flying": ["scenario=paper"] * 3
    + ["scenario=hotspots scenario.isds=60"] * 2
    + ["scenario=tight_energy", _PRICED, _FREE]
    + [f"{_CLIMBING} {_FREE}"] * 2,
    "large": _LARGE,
    "large_free": [f"{overrides} {_FREE}" for overrides in _LARGE],
}
"""Each slot's overrides of the default scenario."""

RECIPES = {
    f"{family}-{number:02}": overrides
    for family, slots in FAMILIES.items()
    for number, overrides in enumerate(slots, start=1)
}


def draws(name: str, overrides: str) -> Iterator[Slot]:
    """The candidates for a slot. Their seeds have 128 bits, so no run or test meets them."""
    scenario = expand(Composer(), overrides.split()).cells[0].settings.scenario
    for attempt in count():
        yield Episode(scenario, derive_seed("slot suite", VERSION, name, attempt)).slot
