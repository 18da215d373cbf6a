"""Reading a table as a run would, and doing what its messages say."""

import re
import shlex

import numpy as np
import pytest

from jc5a.bench.config.overrides import parse_override
from jc5a.envs import Episode, InputError, Scenario
from jc5a.envs.scenarios import lay_out
from jc5a.envs.scenarios.draws import Draws
from tests.support import DATA

INPUTS = DATA / "inputs"
_SETTING = r'(?:"scenario\.[\w.]+=[^"]*"|scenario\.[\w.]+=[^\s;,]+)'


def scenario_of(key, path, *settings):
    """The scenario that these command-line words give."""
    values = {key: path}
    for override in map(parse_override, settings):
        _, name, *inner = override.key.split(".")
        (value,) = override.values
        values[name] = values.get(name, {}) | {inner[0]: value} if inner else value
    return Scenario.parse(values, "scenario")


def isds(path, *settings):
    return Episode(scenario_of("positions", path, *settings), 0).slot.isds


def tasks(path, *settings):
    """Every task as (slot, ISD, bits, cycles, service, deadline)."""
    scenario = scenario_of("tasks", path, *settings)
    layout = lay_out(scenario)
    draws, found = Draws(scenario, layout, 0, "benchmark"), []
    for slot in range(layout.slots):
        each = draws.tasks(slot)
        columns = (each.bits, each.cycles, each.service, each.deadline_s)
        found += [(slot, at, *(c[at] for c in columns)) for at in np.flatnonzero(each.present)]
    return np.array(found)


def notes(key, path, *settings):
    return "\n".join(lay_out(scenario_of(key, path, *settings)).notes)


def refusal(key, path, *settings):
    with pytest.raises(InputError) as caught:
        lay_out(scenario_of(key, path, *settings))
    return str(caught.value)


def hints(message):
    """Each run of settings in a message, as the words that sh or cmd.exe would pass on."""
    runs = re.findall(rf"{_SETTING}(?: {_SETTING})*", message)
    assert not any(re.search(r"['$`%!\\]|[&|<>^()]", re.sub(r'"[^"$`%!]*"', "", r)) for r in runs)
    return [shlex.split(run) for run in runs]
