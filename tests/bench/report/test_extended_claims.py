"""The verdicts of the journal's claims and of ours, on made-up results."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from jc5a.bench.analysis import Experiment
from jc5a.bench.report.claims import judge_claims
from jc5a.bench.storage import ExperimentEntry
from tests.support import settings_of

NOISE = np.array([-1.0, 0.0, 1.0, 0.5])
METRICS = ("cost_s", "acd_s", "apr_hz", "aschr", "uav_energy_j", "info_queue_j")


def judged(figure, axis, values, levels, noise=1e-3, **columns):
    """Each algorithm's levels stand for all metrics. Only the first algorithm's are noisy."""
    rows = [
        {"algorithm": name, "seed": seed, axis: value, "point": f"{axis}={value}", "key": ""}
        | dict.fromkeys(METRICS, level * (1 + seed) * (1 + noise * NOISE[seed] * (not at)))
        | {"status": "ok", "overruns": 0}
        | {column: given.get(name, 0) for column, given in columns.items()}
        for at, (name, curve) in enumerate(levels.items())
        for value, level in zip(values, curve, strict=True)
        for seed in range(4)
    ]
    config = {"scenario": {"altitude_range_m": [100, 300]}}
    records = {"": SimpleNamespace(provenance=SimpleNamespace(config=config))}
    entry = ExperimentEntry(name="made", figure=figure, axes=(axis,), assumed={}, cells=[])
    styles, roles = settings_of().styles, settings_of().roles
    claims = judge_claims(Experiment(entry, (axis,), pd.DataFrame(rows), records, styles, roles))
    return {claim.text.replace(" \u2020", ""): claim.verdict for claim in claims}


@pytest.mark.parametrize(
    ("costs", "overruns", "verdict"),
    [
        ([87, 80], 0, "holds"),
        ([89, 70], 0, "fails"),
        ([80, 80], 1, "fails"),
        ([88, 88], 0, "undecided"),
    ],
)
def test_twelve_per_cent_needs_every_point_and_every_battery(costs, overruns, verdict):
    levels = {"jc5a_2d": [100, 100], "ils": costs}
    found = judged("dynamic", "uav_mean_budget_j", [150, 160], levels, overruns={"ils": overruns})
    assert found["ILS costs at least 12% less than J-C5A (2D), with every battery kept"] == verdict
    assert found["ILS keeps every battery and budget"] == ("fails" if overruns else "holds")


def test_trends_run_from_the_lowest_number_to_the_highest():
    levels = {"jc5a": [3, 2, 9], "lyapunov": [1, 2, 9]}
    assert judged("dynamic", "isd_speed_mps", [20, "[0, 1]", 5], levels) == {
        "Lyapunov costs less than J-C5A": "holds",
        "J-C5A keeps every battery and budget": "holds",
        "Lyapunov keeps every battery and budget": "holds",
        "Faster ISDs raise the cost of J-C5A": "holds",
        "Faster ISDs raise the cost of Lyapunov": "fails",
    }
    found = judged("dynamic", "algorithm.pacing.v", [1e3, 1e5], {"lyapunov": [2, 1]})
    assert found["A larger V lowers Lyapunov's cost"] == "holds"
    assert found["A larger V lengthens its queue"] == "fails"
    assert judged("front", "uav_energy_weight", [0, 1], {"jc5a": [2, 1], "su": [1, 3]}) == {
        "A price on energy lowers the UAV energy of J-C5A": "holds",
        "A price on energy raises the ACD of J-C5A": "fails",
        "J-C5A costs less than SU, energy included": "fails",
    }


@pytest.mark.parametrize(
    ("level", "noise", "verdict"),
    [(100.5, 1e-3, "holds"), (102, 1e-3, "fails"), (98, 1e-3, "fails"), (100, 0.05, "undecided")],
)
def test_nearly_identical_needs_an_interval_inside_the_margin(level, noise, verdict):
    found = judged("altitude", "uav_cpu_ghz", [10], {"jc5a": [level], "jc5a_2d": [100]}, noise)
    assert found["2D and 3D flight are nearly identical in APR"] == verdict


@pytest.mark.parametrize(("altitude_m", "verdict"), [(149, "holds"), (151, "fails")])
def test_low_is_the_first_quarter_of_the_range(altitude_m, verdict):
    found = judged(
        "altitude", "uav_cpu_ghz", [10], {"jc5a": [1]}, mean_altitude_m={"jc5a": altitude_m}
    )
    assert found == {"The UAVs stay low": verdict}


def test_the_journals_cache_claims():
    levels = {"jc5a": [1, 3, 4], "dutc": [2, 4, 8], "psca": [3, 5, 9], "su": [4, 6, 7]}
    found = judged("journal", "uav_cache", [2, 4, 8], levels)
    assert found["APR saturates with cache size for J-C5A"] == "holds"
    assert found["APR saturates with cache size for DUTC"] == "fails"  # A straight line.
    assert found["P-SCA is relatively high in ASCHR"] == "holds"
    assert found["DUTC is the baseline with the lowest ACD"] == "fails"  # SU, at 8.
    assert found["J-C5A has a lower ACD than SU"] == "holds"
    found = judged("journal", "uav_cache", [2, 4, 8], levels | {"su": [6, 8, 20], "ao": [9, 9, 30]})
    assert found["APR saturates with cache size for SU"] == "fails"
    assert found["P-SCA is relatively high in ASCHR"] == "fails"
    assert found["DUTC is the baseline with the lowest ACD"] == "holds"
