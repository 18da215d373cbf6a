"""A run says so when its numbers are less than they seem."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from jc5a.algorithms import complete
from jc5a.envs import LOCAL, MBS, evaluate, write_decision, write_slot
from jc5a.envs.model import Fading, dead_links
from tests.bench.made import store_run
from tests.support import first_slot

DEAD = """
class Dead:
    def fading(self, paths, rng):
        return 0.0 if paths.link == "uplink" else 1.0
"""


def test_frequent_non_convergence_is_a_warning(bench_here):
    ratios = {"jc5a": [0.5, 0.0], "su": [0.1, 0.1]}

    def edit(record, name, _):
        return {"diagnostics": {"unconverged_ratio": ratios[name][record.seed]}}

    store_run("out", {"jc5a": 1, "su": 2}, edit=edit)
    code, _, err = bench_here("report", "out")
    warning = "J-C5A: the placement often did not converge, in 1 of 2 episodes."
    assert (code, warning in err, "SU:" in err) == (0, True, False)
    assert warning in Path("out/report.html").read_text()
    assert pd.read_csv("out/episodes.csv")["solver_warnings"].tolist() == [1, 0, 0, 0]


@pytest.mark.parametrize(("snr_db", "is_dead"), [(-39, False), (-41, True), (-np.inf, True)])
def test_a_link_is_dead_below_minus_40_db(snr_db, is_dead, bench_here):
    slot = first_slot(isds=3, uavs=1)
    radio, height_m = slot.radio, slot.flight.altitude_m - slot.mbs.height_m
    distance_m2 = ((slot.uavs.xy_m[0] - slot.mbs.xy_m) ** 2).sum() + height_m**2
    snr = slot.uavs.tx_w * radio.beta0 / distance_m2 / radio.noise_w
    fading = Fading(np.ones((3, 1)), np.ones((1, 1)), backhaul=10 ** (snr_db / 10) / snr)
    slot = replace(slot, fading=fading)
    decision = complete(slot, [LOCAL, MBS, 0])
    found = [text.split(",")[0] for text in dead_links(slot, decision, evaluate(slot, decision))]
    assert found == ["the task of ISD 1 is sent over a dead backhaul"] * is_dead

    write_slot("slot.json", slot)
    write_decision("decision.json", slot, decision)
    assert ("dead backhaul" in bench_here("check", "slot.json", "decision.json")[1]) == is_dead


def test_a_run_counts_the_tasks_on_dead_links(bench_here):
    Path("dead_channel.py").write_text(DEAD)
    words = "algorithm=jc5a,ao scenario.channel=dead_channel.Dead scenario.isds=3 scenario.slots=2"
    code, _, err = bench_here(*words.split(), "seeds=1", "debug=true", "out=out")
    assert (code, "AO: 6 tasks used a dead link" in err) == (0, True)
    assert pd.read_csv("out/episodes.csv")["dead_link_tasks"].tolist() == [0, 6]
