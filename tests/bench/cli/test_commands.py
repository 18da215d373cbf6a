"""solve, check, speed and the help."""

import json
import shutil
import sys
from pathlib import Path

import pytest

from jc5a import bench
from tests.support import DATA, TINY, command

REFERENCE = DATA / "reference"


def test_solve_then_check(bench_here):
    slots = [REFERENCE / f"{name}.slot.json" for name in ("small", "idle")]
    assert bench_here("solve", *slots, "--algorithm", "ils", "--out", "new folder")[0] == 0
    code, out, _ = bench_here(
        "check", slots[1], "new folder/idle.decision.json", "--json", "--certify"
    )
    verdict = json.loads(out)
    assert (code, verdict["broken_rules"], verdict["over_budget"]) == (0, [], [])
    assert verdict["bound_s"] < verdict["cost_s"] == pytest.approx(8.32508498, rel=5e-3)
    assert len(verdict["delay_s"]) == 30
    assert Path("new folder/small.decision.json").exists()


def test_check_rejects_with_exit_code_1(bench_here):
    Path("d.json").write_text(
        (REFERENCE / "small.decision.json").read_text().replace("0.3163516157", "0.5")
    )
    code, out, _ = bench_here("check", REFERENCE / "small.slot.json", "d.json", "--json")
    assert (code, json.loads(out)["cost_s"]) == (1, None)
    assert "uplink of UAV 0" in bench_here("check", REFERENCE / "small.slot.json", "d.json")[1]


def test_solve_refuses_two_slots_of_one_name(bench_here):
    shutil.copy(REFERENCE / "small.slot.json", ".")
    code, _, err = bench_here("solve", "small.slot.json", REFERENCE / "small.slot.json")
    assert code == 2
    assert "both be written" in err


def test_speed_compares_side_by_side(bench_here):
    code, out, _ = bench_here("speed", "--slots", "1", "--no-exact")
    costs_s = [float(line.split()[-3]) for line in out.splitlines() if "jc5a" in line]
    assert code == 0
    assert costs_s[0] == pytest.approx(costs_s[1], rel=0.02)
    rows = [line.split() for line in out.partition("steps per second")[2].splitlines()]
    assert [row[0] for row in rows if len(row) == 2 and row[1].isdigit()] == ["30", "300"]


@pytest.mark.parametrize("name", ["", "solve", "check", "train", "report", "speed"])
def test_help_is_short_and_loads_nothing_heavy(tmp_path, name):
    done = command(
        *name.split(),
        "--help",
        cwd=tmp_path,
        program=(sys.executable, "-X", "importtime", "-m", "bench"),
    )
    assert "examples:" in done.stdout
    assert len(done.stdout.splitlines()) < 45
    assert "numpy" not in done.stderr


def test_help_lists_the_built_in_configs(tmp_path):
    words = set(command("--help", cwd=tmp_path).stdout.split())
    assert {"journal", "psca", "tight_energy", "reach"} <= words


def test_version(tmp_path):
    assert command("--version", cwd=tmp_path).stdout == f"jc5a {bench.__version__}\n"


def test_extended_slots_are_inspected_solved_and_checked(bench_here):
    told = {"climbing": "may climb or descend", "free-priced": "energy is priced"}
    slots = [REFERENCE / "wider" / f"{name}.slot.json" for name in told]
    assert bench_here("solve", *slots, "--algorithm", "ils")[0] == 0
    for slot, (name, words) in zip(slots, told.items(), strict=True):
        assert words in bench_here("inspect", slot)[1]
        code, out, _ = bench_here("check", slot, f"{name}.decision.json")
        assert code == 0
    assert "s of it for energy" in out
    assert "names the home of" in bench_here("inspect", "free-priced.decision.json")[1]
    assert "names altitudes of" in bench_here("inspect", "climbing.decision.json")[1]


def test_the_exports_of_an_extended_episode_cost_what_it_did(bench_here):
    words = ("scenario=dynamic", "scenario.uav_energy_weight=1e-3", "algorithm=ils", "export=true")
    assert bench_here(*words, *TINY, "seeds=1", "debug=true", "out=out")[0] == 0
    files = sorted(Path("out/export").rglob("*.json"))
    costs_s = [
        json.loads(bench_here("check", slot, decision, "--json")[1])["cost_s"]
        for decision, slot in zip(files[::2], files[1::2], strict=True)
    ]
    assert costs_s == pytest.approx(bench.load_slots("out")["cost_s"].tolist(), rel=1e-12)
    assumed = json.loads(Path("out/run.json").read_text())["experiments"][0]["assumed"]
    assert (assumed["climb_j_per_m"], assumed["uav_energy_weight"]) == (20, 1e-3)
    assert "isd_energy_weight" not in assumed
