"""The slot that docs/concepts.md works out by hand. Every number here is read from that page."""

import json
import math
import re
from dataclasses import replace

import numpy as np
import pytest

from jc5a.envs import DELAY_PARTS, LOCAL, MBS, STAGES, Decision, evaluate, read_slot
from tests.support import ROOT

PAGE = (ROOT / "docs/concepts.md").read_text(encoding="utf-8")
SITES = {"local": LOCAL, "MBS": MBS, "UAV 0": 0, "UAV 1": 1}


def table(column):
    """The table that has this column, as `{first cell of a row: {column: cell}}`."""
    for block in re.findall(r"(?m)(?:^\|.*\n)+", PAGE):
        header, _, *rows = (
            [cell.strip() for cell in line.split("|")[1:-1]] for line in block.splitlines()
        )
        if column in header:
            return {row[0]: dict(zip(header, row, strict=True)) for row in rows}
    raise AssertionError(f"no table has the column {column!r}")


def number(cell):
    """The value of a cell. An empty cell is 0. In `3 / 40 = 0.075`, the sides must be equal."""
    arithmetic, _, result = cell.rpartition("=")
    if arithmetic:
        python = arithmetic.replace("\N{MINUS SIGN}", "-").replace("\N{MULTIPLICATION SIGN}", "*")
        assert eval(python, {"__builtins__": {}}) == pytest.approx(float(result)), cell
    return float(result or 0)


def numbers(column):
    return {name: number(row[column]) for name, row in table(column).items()}


def position_m(name):
    return [numbers(column)[name] for column in ("x (m)", "y (m)", "Height (m)")]


def node(name):
    """The keys that ISDs, UAVs and the MBS all have. The example does not use energy."""
    return {
        "xy_m": position_m(name)[:2],
        "cpu_hz": numbers("CPU (GHz)")[name] * 1e9,
        "budget_j": 1e3,
    }


@pytest.fixture
def slot(tmp_path):
    constants, power_w = numbers("Value"), numbers("Transmit power (W)")
    uavs = [
        node(name)
        | {
            "tx_w": power_w[name],
            "cache_size": int(constants["Cache size (services)"]),
            "cache": json.loads(f"[{row['Cached services']}]"),
            "j_per_cycle": 0,
        }
        for name, row in table("Cached services").items()
        if name.startswith("UAV")
    ]
    isds = [
        node(name)
        | {
            "home": int(np.argmin([math.dist(position_m(name)[:2], uav["xy_m"]) for uav in uavs])),
            "tx_w": power_w[name],
            "capacitance": 0,
            "task": {
                "bits": number(row["Size (Mb)"]) * 1e6,
                "cycles_per_bit": number(row["Cycles per bit"]),
                "service": int(row["Service"]),
                "deadline_s": number(row["Deadline (s)"]),
            },
        }
        for name, row in table("Deadline (s)").items()
    ]
    document = {
        "format": "jc5a-slot/1",
        "slot_s": 1,
        "deadline_weight": constants["Deadline weight"],
        "area_m": [1000, 1000],
        "radio": {
            "beta0": constants["Channel gain at 1 m"],
            "noise_w": constants["Noise power (W)"],
            **{f"{link}_hz": mhz * 1e6 for link, mhz in numbers("Band (MHz)").items()},
        },
        "services": {
            "count": 20,
            "size_bits": constants["Size of a service (Mb)"] * 1e6,
            "fetch_bps": constants["Fetch rate (Mb/s)"] * 1e6,
        },
        "flight": {"altitude_m": position_m("UAV 0")[2], "max_speed_mps": 0, "min_separation_m": 0},
        "mbs": node("MBS") | {"height_m": position_m("MBS")[2], "j_per_cycle": 0},
        "uavs": uavs,
        "isds": isds,
    }
    path = tmp_path / "example.slot.json"
    path.write_text(json.dumps(document))
    return read_slot(path)


@pytest.fixture
def decision(slot):
    rows = table("CPU share").values()
    columns = ("Uplink share", "Relay share", "Backhaul share", "CPU share")
    old, new = map(int, re.search(r"replaces service (\d+) with service (\d+)", PAGE).groups())
    first, second = slot.uavs.caches
    return Decision(
        uav_xy_m=slot.uavs.xy_m,
        caches=(first, tuple(new if service == old else service for service in second)),
        sites=np.array([SITES[row["Site"]] for row in rows]),
        shares=np.array([[number(row[column]) for column in columns] for row in rows]),
    )


@pytest.mark.parametrize(
    ("link", "isd", "sender", "receiver"),
    [
        *(("uplink", isd, f"ISD {isd}", "UAV 0") for isd in (1, 2, 3)),
        ("relay", 2, "UAV 0", "UAV 1"),
        ("backhaul", 3, "UAV 0", "MBS"),
    ],
)
def test_the_link_rates_are_the_referees(slot, decision, link, isd, sender, receiver):
    stage = STAGES.index(link)
    whole_band_s = evaluate(slot, decision).parts_s[isd, stage] * decision.shares[isd, stage]
    rate_mbps = slot.tasks.bits[isd] / whole_band_s / 1e6
    assert numbers("Rate (Mb/s)")[link] == pytest.approx(rate_mbps)
    assert numbers("SNR")[link] == pytest.approx(2 ** (rate_mbps / numbers("Band (MHz)")[link]) - 1)
    distance_m = math.dist(position_m(sender), position_m(receiver))
    assert numbers("Squared distance (m²)")[link] == pytest.approx(distance_m**2)


def test_the_delays_are_the_referees(slot, decision):
    outcome = evaluate(slot, decision)
    parts_s = dict(zip(DELAY_PARTS, outcome.parts_s.T, strict=True))
    parts_s |= {"computing": parts_s["cpu"] + parts_s["local"], "delay": outcome.delay_s}
    for column in ("Uplink", "Relay", "Backhaul", "Computing", "Fetch", "Delay"):
        assert list(numbers(column).values()) == pytest.approx(parts_s[column.lower()]), column


def test_the_cost_is_the_referees(slot, decision):
    outcome = evaluate(slot, decision)
    assert outcome.broken_rules == ()
    assert outcome.late.tolist() == [False, False, True, False]
    assert numbers("Seconds") == pytest.approx(
        {
            "Total delay": outcome.delay_s.sum(),
            "Total lateness": (outcome.delay_s - slot.tasks.deadline_s)[outcome.late].sum(),
            "Cost": outcome.cost_s,
        }
    )


def test_the_exchange_of_two_shares_lowers_the_cost(slot, decision):
    shares, uplink = decision.shares.copy(), STAGES.index("uplink")
    shares[[1, 2], uplink] = shares[[2, 1], uplink]
    outcome = evaluate(slot, replace(decision, shares=shares))
    assert not outcome.late.any()
    assert outcome.cost_s == pytest.approx(float(re.search(r"falls to ([\d.]+) s", PAGE)[1]))
