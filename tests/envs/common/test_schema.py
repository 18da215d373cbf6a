"""The bounds that our records declare are really checked."""

import pytest

from jc5a import bench
from jc5a.algorithms.rl.settings import PriceSettings
from jc5a.envs import InputError, Scenario
from jc5a.envs.common import Model


def subclasses(kind):
    return [each for child in kind.__subclasses__() for each in (child, *subclasses(child))]


def test_no_bound_is_replaced_by_a_looser_one():
    """If a field has two bounds of one kind, pydantic may check only the later one."""
    assert bench.compare  # Loads the records of all three packages.
    lost = []
    for model in subclasses(Model):
        for name, field in model.model_fields.items():
            for kind, tightest in (("le", min), ("lt", min), ("ge", max), ("gt", max)):
                bounds = [getattr(each, kind) for each in field.metadata if hasattr(each, kind)]
                if bounds and bounds[-1] != tightest(bounds):
                    lost.append(f"{model.__name__}.{name}")
    assert not lost


@pytest.mark.parametrize("key", ["uavs", "services", "hotspots"])
def test_a_scenario_that_would_exhaust_the_memory_is_refused(key):
    with pytest.raises(InputError, match=key):
        Scenario.parse({key: 10**9})


def test_sizes_that_ran_in_release_1_1_are_still_accepted():
    assert Scenario(uavs=300, services=20_000).uavs == 300


@pytest.mark.parametrize("key", ["twins", "environments"])
def test_one_twin_is_refused_because_its_rewards_would_all_be_0(key):
    with pytest.raises(InputError, match=key):
        PriceSettings.parse({"period": 5, "environments": 4, "twins": 2} | {key: 1})
