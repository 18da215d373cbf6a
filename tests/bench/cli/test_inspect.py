"""`jc5a inspect` tells what a file is and how it is read, and runs nothing."""

import os

import pytest

from jc5a.bench.cli import main
from jc5a.envs import Scenario
from jc5a.envs.scenarios import lay_out
from tests.envs.inputs.reading import INPUTS, hints
from tests.support import DATA, ROOT


@pytest.fixture
def inspect(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", os.environ.copy())

    def run(*words, code=0):
        assert main(["inspect", *map(str, words)]) == code
        assert not list(tmp_path.iterdir())
        return capsys.readouterr()[bool(code)]

    return run


@pytest.mark.parametrize(
    ("name", "key"),
    [("cpu_freq.csv", "positions"), ("points.geojson", "positions"), ("src_col.csv", "tasks")],
)
def test_it_prints_the_notes_of_a_run(inspect, name, key):
    first, *rest = inspect(INPUTS / name).splitlines()
    assert f"scenario.{key}=" in first
    assert tuple(rest) == lay_out(Scenario(**{key: INPUTS / name})).notes


def test_a_hint_can_be_pasted_back(inspect):
    message = inspect(INPUTS / "no_header.csv", code=2)
    assert "using 4 of its 4 rows" in inspect(INPUTS / "no_header.csv", *hints(message)[0])
    message = inspect(INPUTS / "offset.csv", "scenario.slots=2", code=2)
    assert "starts at its slot 28800" in inspect(INPUTS / "offset.csv", *hints(message)[0])


def test_the_kind_can_be_said(inspect):
    assert "add as=tasks" in inspect(INPUTS / "no_header.csv", code=2)
    assert "task_columns.size=NUMBER" in inspect(INPUTS / "no_header.csv", "as=tasks", code=2)
    assert "not one of positions, tasks" in inspect(INPUTS / "no_header.csv", "as=trace", code=2)


def test_a_trace_beside_its_positions_over_a_sweep(inspect):
    positions = f"scenario.positions={ROOT / 'examples' / 'devices.csv'}"
    out = inspect(ROOT / "examples" / "trace.csv", positions, "scenario.isds=3,6")
    assert (out.count("columns used"), out.count("rows as ISDs")) == (2, 2)


def test_slots_and_decisions(inspect):
    slot, decision = (DATA / "reference" / f"small.{kind}.json" for kind in ("slot", "decision"))
    assert "3 ISDs, 3 tasks, 2 UAVs and 20 services" in inspect(slot)
    assert "0 local, 3 at a UAV, 0 at the MBS, 0 idle" in inspect(decision)
    assert "takes no settings" in inspect(slot, "scenario.isds=3", code=2)
