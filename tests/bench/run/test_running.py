"""Sweeps: their outputs, reuse of stored work, and faults."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest

from jc5a import bench
from jc5a.algorithms import AllLocal
from jc5a.envs import Episode, Scenario, evaluate, read_decision, read_slot
from tests.support import TINY, command, numbers

SERIAL = "hydra/launcher=basic"
FAULTY = '''
import os, random, signal, sys, time
from dataclasses import replace
from pathlib import Path
import numpy as np
from jc5a.algorithms import AllLocal, complete

class Raises(AllLocal):
    def decide(self, slot):
        if not Path("mended").exists():
            raise ValueError("[/bold] no idea")
        return super().decide(slot)

class Speeds(AllLocal):
    def decide(self, slot):
        return replace(super().decide(slot), uav_xy_m=slot.uavs.xy_m + 60)

class Nan(AllLocal):
    def decide(self, slot):
        return replace(super().decide(slot), uav_xy_m=slot.uavs.xy_m * np.nan)

class Hangs:
    def decide(self, slot):
        time.sleep(1000)

class Dies:
    def decide(self, slot):
        os.kill(os.getpid(), signal.SIGKILL)

class Exits:
    def decide(self, slot):
        sys.exit(0)

class Forgets:
    def decide(self, slot):
        print("no return")

class Scribbles(AllLocal):
    def decide(self, slot):
        slot.isds.cpu_hz.setflags(write=True)
        slot.isds.cpu_hz[:] = 1e15
        return super().decide(slot)

    def diagnostics(self):
        return {"cost_s": 0.0}

class Dice:
    def decide(self, slot):
        return complete(slot, np.where(np.random.random(len(slot.isds)) < random.random(), -1, -2))

class Waits(AllLocal):
    """Finishes its first episode, then waits for the test."""
    episodes = 0

    def reset(self, seed):
        Waits.episodes += 1
        while Waits.episodes > 1 and not Path("go").exists():
            time.sleep(0.05)
'''


@pytest.fixture
def faulty(tmp_path):
    (tmp_path / "faulty.py").write_text(FAULTY)


def wait_for(condition):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def test_certify_flight_charges_a_hovering_algorithm_for_not_flying(bench_here):
    words = ("algorithm=su,optimal", "seeds=2", "scenario.slots=1", "scenario.isds=8", "out=here")
    assert bench_here(*words, "certify=flight")[0] == 0
    table = pd.read_csv("here/episodes.csv").groupby("algorithm")
    assert (table["flight_bound_s"].mean() < table["bound_s"].mean()).all()
    assert table["flight_gap"].min()["su"] > table["gap"].max()["su"] + 0.01
    assert 0 < table["flight_gap"].max()["optimal"] < 1e-3
    code, _, err = bench_here(*words, "certify=flying")
    assert (code, "should be false, true or flight" in err) == (2, True)


def test_certify_flight_refuses_an_own_gain_before_any_job_starts(bench_here):
    Path("flat_gain.py").write_text("class Flat:\n    def gain(self, paths): return 1e-10\n")
    words = ("algorithm=lc", *TINY, "scenario.channel=flat_gain.Flat", "certify=flight")
    code, _, err = bench_here(*words)
    assert (code, "has its own gain" in err, "jobs to run" in err) == (2, True, False)


def test_a_sweep_writes_what_it_promises(bench_here):
    code, out, err = bench_here(
        "+experiment=isd_sweep", *TINY, "scenario.isds=3,5", "certify=true", "export=true"
    )
    folder = Path("results/isd_sweep")
    table = pd.read_csv(folder / "episodes.csv")
    assert code == 0
    assert "24 jobs to run: 48 episodes" in err
    assert "\x1b" not in out + err
    assert str(folder / "report.html") in out
    assert (len(table), set(table["status"])) == (48, {"ok"})
    assert (
        table[["cost_s", "acd_s", "apr_hz", "aschr", "miss_ratio", "decide_ms"]]
        .notna()
        .all(axis=None)
    )
    assert (table["gap"] >= 0).all()
    for panel in ("", "_acd", "_apr", "_aschr", "_paired"):
        pdf = (folder / f"isd_sweep{panel}.pdf").read_bytes()
        assert b"/FontFile2" in pdf
        assert b"/Type3" not in pdf
        assert (folder / f"isd_sweep{panel}.png").exists()

    # The row follows from the exported files by the definitions of the metrics.
    row = table.query("algorithm == 'jc5a' and isds == 5 and seed == 1").iloc[0]
    paths = sorted(folder.glob("export/isd_sweep/jc5a-isds=5-*/seed-1/*.slot.json"))
    slots = [read_slot(path) for path in paths]
    decisions = [read_decision(str(path).replace(".slot.", ".decision.")) for path in paths]
    outcomes = [evaluate(*pair) for pair in zip(slots, decisions, strict=True)]
    delay_s, on_uavs = (
        sum(o.delay_s.sum() for o in outcomes),
        sum((d.sites >= 0).sum() for d in decisions),
    )
    assert row["cost_s"] == pytest.approx(sum(outcome.cost_s for outcome in outcomes) / 2)
    assert row["acd_s"] == pytest.approx(delay_s / 10)
    assert row["apr_hz"] == pytest.approx(sum(slot.tasks.cycles.sum() for slot in slots) / delay_s)
    assert row["aschr"] == pytest.approx(on_uavs / slots[0].uavs.cache_size.sum() / 2)
    assert row["hit_ratio"] == pytest.approx(sum(o.cache_hit.sum() for o in outcomes) / on_uavs)


@pytest.mark.parametrize(
    ("experiment", "narrowed", "table"),
    [
        ("convergence", (), "convergence_curves"),
        ("trajectory", (), "trajectory_curves"),
        ("optimality", ("algorithm=lc,ils,exact", "scenario.slots=1"), "optimality_gaps"),
        ("scale", ("algorithm=jc5a", "scenario.isds=4,8"), "scale"),
    ],
)
def test_the_other_experiments_draw_their_own_figure(bench_here, experiment, narrowed, table):
    assert bench_here(f"+experiment={experiment}", *TINY, *narrowed, SERIAL, "out=out")[0] == 0
    assert [path.name for path in Path("out").glob("*.png")] == [f"{experiment}.png"]
    assert len(pd.read_csv(f"out/tables/{table}.csv")) >= 2


@pytest.mark.slow
def test_serial_parallel_resumed_and_submitit_runs_agree(bench_here, faulty):
    words = ("algorithm=jc5a,ils,random,ddpg", "add=faulty.Dice", *TINY)
    assert bench_here(*words, SERIAL, "out=serial")[0] == 0
    assert bench_here(*words, "out=parallel")[0] == 0
    assert bench_here(*words, "hydra/launcher=submitit_local", "out=submitit")[0] == 0
    bench_here("algorithm=random,ils", *TINY, "seeds=[1]", "out=resumed")
    assert "8 episodes, with 2 already stored" in bench_here(*words, "out=resumed")[2]
    for other in ("parallel", "submitit", "resumed"):
        pd.testing.assert_frame_equal(numbers("serial"), numbers(other), check_exact=True)


@pytest.mark.slow
def test_each_fault_gets_its_row_and_the_rest_finish(bench_here, faulty):
    expected = {
        "Raises": ("error", "ValueError: [/bold] no idea"),
        "Speeds": ("broken_rule", "speed: UAV 0"),
        "Nan": ("nan", "not finite"),
        "Hangs": ("timeout", "slot 0: no answer in 3 s"),
        "Dies": ("crashed", "killed"),
        "Exits": ("error", "SystemExit"),
        "Forgets": ("error", "not a Decision"),
    }
    added = ",".join(f"faulty.{name}" for name in [*expected, "Scribbles"])
    code, out, _ = bench_here(
        "algorithm=lc", f"add={added}", *TINY, "seeds=1", "timeout_s=3", "out=out"
    )
    rows = bench.load("out").set_index("algorithm")
    assert code == 1
    for name, (status, reason) in expected.items():
        assert rows.loc[name, "status"] == status
        assert reason in rows.loc[name, "reason"]
        assert reason in out
    assert rows["cost_s"].dropna().to_dict() == dict.fromkeys(
        ["lc", "Scribbles"], rows.loc["lc", "cost_s"]
    )

    Path("mended").touch()
    code, _, err = bench_here("algorithm=lc", "add=faulty.Raises", *TINY, "seeds=1", "out=out")
    assert code == 0
    assert "1 episode, with 1 already stored" in err


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.slow
def test_a_stopped_run_leaves_no_process_and_loses_nothing(tmp_path, bench_here, faulty, how):
    words = ("algorithm=lc,faulty.Waits", *TINY, "out=out")
    process = subprocess.Popen(
        [sys.executable, "-m", "bench", *words],
        cwd=tmp_path,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        wait_for(lambda: len(list(tmp_path.glob("out/store/*.json"))) == 3)
        family = psutil.Process(process.pid).children(recursive=True)
        (os.killpg if how == signal.SIGINT else os.kill)(process.pid, how)
        assert process.wait(60) == (130 if how == signal.SIGINT else -9)
        wait_for(lambda: all(not each.is_running() or each.status() == "zombie" for each in family))
    finally:
        Path("go").touch()
        process.kill()

    assert bench_here("report", "out")[0] == 0
    assert bench.load("out")["status"].tolist() == ["ok", "ok", "ok", "missing"]
    assert "Partial: 1 episode has" in Path("out/report.html").read_text()
    code, _, err = bench_here(*words)
    assert code == 0
    assert "1 episode, with 3 already stored" in err


@pytest.mark.slow
def test_two_runs_share_one_folder(tmp_path, bench_here):
    lists = ("algorithm=lc,random", "algorithm=random,su")
    runs = [
        subprocess.Popen([sys.executable, "-m", "bench", each, *TINY, "out=out"], cwd=tmp_path)
        for each in lists
    ]
    assert [run.wait(300) for run in runs] == [0, 0]
    assert len(numbers("out")) == 4
    err = bench_here("algorithm=lc,random,su", *TINY, "out=out")[2]
    assert err.strip() == "0 jobs to run: 0 episodes, with 6 already stored."


@pytest.mark.slow
def test_beside_a_users_own_envs_and_algorithms(tmp_path):
    for name in ("envs", "algorithms", "conf"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "__init__.py").write_text("raise RuntimeError('the wrong package')")
    (tmp_path / "algorithms" / "own.py").write_text(
        "from algorithms import AllLocal\nclass Own(AllLocal): ..."
    )
    words = ("algorithm=lc,su", "add=algorithms/own.py:Own", *TINY)
    assert command(*words, cwd=tmp_path).returncode == 0
    assert (
        command(*words, cwd=tmp_path, program=[Path(sys.executable).with_name("jc5a")]).returncode
        == 0
    )
    assert numbers(tmp_path / "results/run")["algorithm"].unique().tolist() == ["lc", "su", "Own"]


def test_the_python_interface_takes_a_class_from_a_notebook(tmp_path):
    class Homebody:
        def decide(self, slot):
            return AllLocal().decide(slot)

    own = {"by class": Homebody, "by instance": Homebody(), "imported": AllLocal}
    table = bench.compare(
        "algorithm=lc", *TINY, "seeds=1", "scenario.slots=1", f"out={tmp_path}", algorithms=own
    )
    slot = Episode(Scenario(isds=4), 0).slot
    assert table["algorithm"].tolist() == ["lc", *own]
    assert table["acd_s"].tolist() == pytest.approx([slot.local_s.mean()] * 4)
    pd.testing.assert_frame_equal(table, bench.load(tmp_path))
