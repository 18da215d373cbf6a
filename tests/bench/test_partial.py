"""Split tasks in runs, reports and commands."""

import json
from pathlib import Path

import pytest

from tests.support import DATA, SETTINGS, TINY, numbers


def test_a_run_reports_the_fraction_and_names_the_algorithms_that_keep_whole_tasks(bench_here):
    code, out, err = bench_here(
        "algorithm=jc5a,ils_plain,fixed_fraction,ils",
        "algorithm.fraction=0.4",
        "scenario.partial_offloading=true",
        "figure=partial",
        "hydra/launcher=basic",
        *TINY,
    )
    assert code == 0
    assert (out + err).count("do not take the option 'partial offloading' into account: jc5a.") == 1
    rows = numbers("results/run").set_index("algorithm")
    assert rows.loc["fixed_fraction", "offloaded_fraction"].tolist() == pytest.approx([0.4, 0.4])
    whole = rows.loc["jc5a"]
    assert whole["offloaded_fraction"].tolist() == pytest.approx(1 - whole["local_ratio"])
    parts = ["uplink_s", "relay_s", "backhaul_s", "cpu_s", "fetch_s", "local_s"]
    assert rows[parts].sum(axis=1).tolist() == pytest.approx(rows["acd_s"].tolist())
    assert (
        "ILS costs less than ILS (plain)" in Path("results/run/tables/run_claims.csv").read_text()
    )


def test_a_fixed_fraction_is_refused_before_any_job_if_tasks_cannot_be_split(bench_here):
    code, _, err = bench_here("algorithm=fixed_fraction", *TINY)
    assert code == 2
    assert "scenario.partial_offloading=true" in err


@pytest.mark.parametrize("name", ["extended/partial", "extended/cpu-scaling"])
def test_a_solved_file_scores_the_reference_cost(bench_here, name):
    slot = f"{DATA}/reference/{name}.slot.json"
    assert bench_here("solve", slot, "--algorithm", "exact", "--out", "solved")[0] == 0
    (found,) = Path("solved").glob("*.decision.json")
    verdict = json.loads(bench_here("check", slot, found, "--json", "--certify")[1])
    assert verdict["cost_s"] == pytest.approx(float(SETTINGS[name]["cost_s"]), rel=1e-4)
    assert verdict["bound_s"] == pytest.approx(verdict["cost_s"], rel=1e-3)


def test_a_run_says_when_it_has_no_proof_and_a_loose_bound(bench_here):
    keys = ("scenario.power_control=true", "scenario.isd_energy_weight=300", "hydra/launcher=basic")
    out = " ".join(
        bench_here("algorithm=ils_plain,optimal", "certify=true", *keys, *TINY)[1].split()
    )
    assert "In 100% of the slots, the search found no proof." in out
    assert "can also mean a loose bound" in out
