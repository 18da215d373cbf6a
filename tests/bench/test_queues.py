"""Queues in runs, reports and commands."""

import json
from pathlib import Path

import numpy as np
import pytest

from jc5a import bench
from jc5a.bench.storage.metrics import _keeps_growing
from tests.support import DATA, numbers

SLOT, DECISION = (DATA / f"reference/extended/queues.{kind}.json" for kind in ("slot", "decision"))
BUSY = ("scenario=busy", "scenario.isds=6", "seeds=2", "hydra/launcher=basic")


def test_an_overload_by_hand(bench_here):
    # Each ISD gets 0.3 s of work in each slot of 0.1 s, so slot n starts with 0.2 n s of backlog.
    keys = "task_mbit=1 cycles_per_bit=300 isd_cpu_ghz=1 task_probability=1 arrivals=null slots=101"
    code, out, err = bench_here("algorithm=lc", *BUSY, *(f"scenario.{k}" for k in keys.split()))
    assert code == 0
    row = numbers("results/run").iloc[0]
    expected = {
        "waiting_s": 10.0,
        "local_s": 0.3,
        "acd_s": 10.3,
        "largest_backlog_s": 20.2,
        "mean_backlog_s": 10.2 * 6 / (6 + 11),
        "delay_p95_s": 0.3 + 0.2 * 95,
        "delay_p99_s": 0.3 + 0.2 * 99,
        "backlog_grows": 1,
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected)
    assert "the backlogs kept growing in 2 of 2 episodes" in err
    assert (out + err).count("do not take the option 'queues' into account: lc.") == 1
    assert bench.load_slots("results/run")["largest_backlog_s"][:2].tolist() == pytest.approx(
        [0.2, 0.4]
    )
    assert "waiting (ms)" in Path("results/run/tables/run_breakdown.csv").read_text()


@pytest.mark.parametrize(("load", "flagged"), [(0.5, range(3)), (0.8, range(8)), (1.5, [100])])
def test_growth_is_flagged_for_an_overloaded_queue_and_rarely_for_a_stable_one(load, flagged):
    work = 3 * (np.random.default_rng(0).random((100, 600)) < load / 3) - 1
    walks = work.cumsum(axis=1)
    backlogs = walks - np.minimum.accumulate(walks.clip(max=0), axis=1)  # Lindley's recursion.
    assert sum(_keeps_growing(each.tolist()) for each in backlogs) in flagged


@pytest.mark.parametrize(("figure", "queues"), [("backlog", "true"), ("queues", "false")])
def test_a_proof_is_said_to_cover_one_slot_only_with_queues(bench_here, figure, queues):
    words = ("algorithm=optimal,priced", "certify=true", "scenario.slots=4", f"figure={figure}")
    code, out, _ = bench_here(*words, *BUSY, f"scenario.queues={queues}")
    assert code == 0
    with open("results/run/report.html", encoding="utf-8") as page:
        for text in (" ".join(out.split()), page.read()):
            assert ("holds for one slot only" in text) == (queues == "true")
    assert ("waiting_s" in numbers("results/run")) == (queues == "true")


def test_check_and_solve_count_the_waiting(bench_here):
    verdict = json.loads(bench_here("check", SLOT, DECISION, "--json")[1])
    expected = json.loads(SLOT.with_name("queues.next-backlog.json").read_text())
    assert verdict["next_backlog_s"]["uplink"] == pytest.approx(expected["uplink"])
    assert "for this slot only" in bench_here("check", SLOT, DECISION, "--certify")[1]
    assert "cost 9.3324" in bench_here("solve", SLOT, "--algorithm", "exact", "--out", "solved")[1]
