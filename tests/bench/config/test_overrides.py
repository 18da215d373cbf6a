"""Repeated overrides, against Hydra itself and against values worked out by hand."""

import pytest

from jc5a.bench.config import Composer, Settings, expand
from jc5a.bench.config.composer import resolve
from jc5a.envs import InputError

P = "scenario.propulsion"


def cells(line, *folders):
    return expand(Composer(folders), line.split()).cells


def rotors(line, *folders):
    found = (cell.settings.scenario.propulsion for cell in cells(line, *folders))
    return [(each.blade_w, each.tip_speed_mps) for each in found]


@pytest.mark.parametrize(
    "line",
    [
        f"{P}={{blade_w:50}} {P}={{tip_speed_mps:100}}",
        f"{P}={{blade_w:50}} {P}.blade_w=60 {P}={{tip_speed_mps:100}}",
        f"{P}.blade_w=60 {P}={{blade_w:50,tip_speed_mps:90}} {P}.blade_w=70",
        f"{P}={{blade_w:40}} {P}.blade_w=60 {P}={{blade_w:50}}",
        f"+{P}={{blade_w:50}} ++{P}={{tip_speed_mps:100}}",
        f"{P}.blade_w=60 ~{P} +{P}={{tip_speed_mps:100}}",
        f"~{P}.blade_w +{P}.blade_w=50",
        f"{P}.blade_w=50 ~{P}.blade_w=50",
        "scenario.isds=5 scenario.isds=7 scenario.area_m=[900,900] scenario.area_m=[800,800]",
        "scenario={isds:5} scenario=hotspots scenario={propulsion:{blade_w:50}}",
        "scenario=hotspots scenario=tight_energy",
        "+algorithm.label=A algorithm.label=B algorithm={backend:cvxpy}",
        "algorithm.placement={proximal_weight:3} algorithm.placement={backend:cvxpy}",
        "algorithm=ppo train={seed:3} train={steps:99}",
        "scenario.channel={_target_:a.B,k:1} ++scenario.channel={_target_:a.B,j:2}",
        "scenario.channel={_target_:a.B,k:1} scenario.channel.k=2 scenario.channel={k:3}",
        "styles.su={label:Still} styles.su={marker:x}",
    ],
)
def test_overrides_give_what_hydra_composes(line):
    (cell,) = cells(line)
    by_hydra = Settings.parse(resolve(Composer().compose(line.split())))
    assert cell.settings.model_dump(mode="json") == by_hydra.model_dump(mode="json")


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (f"{P}={{blade_w:50}} {P}={{tip_speed_mps:100}}", [(50, 100)]),
        (f"{P}={{blade_w:50}},{{blade_w:60}} {P}={{tip_speed_mps:100}}", [(50, 100), (60, 100)]),
        (f"{P}={{tip_speed_mps:100}} {P}={{blade_w:50}},{{blade_w:60}}", [(50, 100), (60, 100)]),
        (f"{P}={{blade_w:50}},{{tip_speed_mps:100}}", [(50, 120), (79.86, 100)]),
        (f"{P}.blade_w=50,60 {P}={{blade_w:70}}", [(70, 120)]),
        (f"{P}.blade_w=50,60 {P}.blade_w=30,40", [(30, 120), (40, 120)]),
        (f"~{P}.tip_speed_mps {P}.blade_w=50,60", [(50, 120), (60, 120)]),
    ],
)
def test_each_point_of_a_sweep_gets_the_overrides_in_order(line, expected):
    assert rotors(line) == expected


def test_the_command_line_comes_after_an_experiments_sweep(tmp_path):
    (tmp_path / "experiment").mkdir()
    (tmp_path / "experiment" / "mine.yaml").write_text(
        f"hydra:\n  sweeper:\n    params:\n      {P}: '{{blade_w:50}},{{blade_w:60}}'\n"
    )
    mine = "+experiment=mine"
    assert rotors(f"{mine} {P}={{tip_speed_mps:100}}", tmp_path) == [(50, 100), (60, 100)]
    (narrowed,) = cells(f"{mine} {P}={{blade_w:70}}", tmp_path)
    assert narrowed.point == {P: {"blade_w": 70}}
    (replaced,) = cells(f"{mine} {P}.blade_w=70", tmp_path)
    assert (replaced.point, replaced.settings.scenario.propulsion.blade_w) == ({}, 70)


def test_the_arguments_of_a_users_class_merge():
    (cell,) = cells("algorithm=a.B algorithm.opts={x:1} algorithm.opts={y:2}")
    assert cell.offered == {"opts": {"x": 1, "y": 2}}
    (cell,) = cells("scenario.channel=a.B scenario.channel.o={x:1} scenario.channel.o={y:2}")
    assert cell.settings.scenario.channel.config == {"_target_": "a.B", "o": {"x": 1, "y": 2}}


@pytest.mark.parametrize(
    ("line", "words"),
    [(f"~{P}.blade_w=1", "79.86 and not 1"), ("+experiment=scale +experiment=reach", "twice")],
)
def test_what_hydra_refuses_is_refused(line, words):
    with pytest.raises(InputError):
        Composer().compose(line.split())
    with pytest.raises(InputError, match=words):
        cells(line)
