"""Presets by name, against what Hydra makes of the same files."""

import pytest

from jc5a.bench.config import Composer
from jc5a.envs import InputError
from jc5a.envs.scenarios import as_scenario
from tests.support import settings_of

CASES = [(name, {}) for name in Composer().options("scenario")]
CASES += [("scaled", {"isds": 250}), ("scaled", {"uavs": 9})]
UNSET_TABLES = {"position_columns", "position_units", "task_columns", "task_units"}


@pytest.mark.parametrize(("name", "keys"), CASES, ids=str)
def test_a_preset_is_the_harnesss(name, keys):
    overrides = [f"scenario.{key}={value}" for key, value in keys.items()]
    composed = settings_of(f"scenario={name}", *overrides).scenario
    found = as_scenario(name, **keys)
    assert found.model_dump(exclude=UNSET_TABLES) == composed.model_dump(exclude=UNSET_TABLES)


@pytest.mark.parametrize(
    ("scenario", "keys", "message"),
    [
        ("hotspot", {}, "no preset 'hotspot'; did you mean 'hotspots'"),
        ("../config", {}, "no preset '../config'; the presets are busy, dynamic, "),
        (3, {}, "should be a preset's name"),
        ("dynamic", {"isd": 3}, "did you mean 'isds'"),
        ("scaled", {"isds": None}, "scenario.isds: the preset 'scaled' needs a number"),
    ],
)
def test_what_is_no_scenario_is_named(scenario, keys, message):
    with pytest.raises(InputError, match=message):
        as_scenario(scenario, **keys)
