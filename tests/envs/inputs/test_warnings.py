"""A doubt about a table reaches a Python user, once."""

import warnings

import gymnasium
import pytest

from jc5a.envs import Episode, InputWarning, Scenario, parallel_env
from tests.envs.inputs.reading import INPUTS, isds, notes

PIXELS = [f"scenario.position_columns.{each}" for each in ("x=2", "y=3", "id=1", "slot=4")]


@pytest.mark.parametrize(
    "start",
    [
        lambda path: Episode(Scenario(positions=path), 0),
        lambda path: gymnasium.make("jc5a:jc5a/ICPS-v0", positions=path).reset(seed=1),
        lambda path: parallel_env(positions=path).reset(seed=1),
    ],
)
@pytest.mark.parametrize(
    ("name", "words"),
    [("times_without_ids.csv", "looks like a time"), ("id_case.csv", "'anna' and 'Anna'")],
)
def test_python_gives_the_warning_once(saved, start, name, words):
    path = saved((INPUTS / name).read_bytes())
    with warnings.catch_warnings(record=True, action="always") as caught:
        start(path)
        Episode(Scenario(positions=path, uavs=2), 1)
    (message,) = [str(each.message) for each in caught if each.category is InputWarning]
    assert words in message
    printed = [line for line in notes("positions", path).splitlines() if ": warning: " in line]
    assert [line.replace(": ", ": warning: ", 1) for line in message.splitlines()] == printed


def test_a_warning_that_is_an_error_is_raised_every_time(saved):
    scenario = Scenario(positions=saved((INPUTS / "id_case.csv").read_bytes()))
    for _ in range(2):
        with warnings.catch_warnings(action="error"), pytest.raises(InputWarning):
            Episode(scenario, 0)


def test_a_run_prints_the_warning_once(bench_here, saved, recwarn):
    path = saved((INPUTS / "id_case.csv").read_bytes())
    code, *streams = bench_here(
        f"scenario.positions={path}", "algorithm=lc", "seeds=1", "debug=true", "out=out"
    )
    assert (code, "".join(streams).count("nearly match")) == (0, 1)
    assert not [each for each in recwarn if each.category is InputWarning]


def test_assumed_metres():
    path = INPUTS / "pixels.txt"
    assert "warning: metres are assumed for x and y" in notes("positions", path, *PIXELS)
    scaled = [*PIXELS, *(f"scenario.position_units.{axis}=0.05m" for axis in "xy")]
    assert "warning" not in notes("positions", path, *scaled)
    assert "top speed is 0.05 m/s" in notes("positions", path, *scaled)


def test_mega_is_not_milli(saved):
    assert isds(INPUTS / "megajoules.csv").budget_j == pytest.approx([2, 3])
    assert "warning" not in notes("positions", INPUTS / "megajoules.csv")
    capitals = saved("X,Y,TX_MW\n0,0,100\n")
    assert "is read in mW, but a capital M" in notes("positions", capitals)
    assert "warning" not in notes("positions", capitals, "scenario.position_units.power=mW")
