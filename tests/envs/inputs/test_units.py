"""A header's unit is understood whole or not at all."""

import pytest

from jc5a.envs import InputError
from jc5a.envs.inputs import positions, traces
from jc5a.envs.inputs.columns import Columns

ROLES = positions.ROLES | traces.ROLES


def size_of(role, header, stated=None):
    unit = Columns(ROLES, "key", {}, {role: stated}).unit(role, header, "file")
    return unit and pytest.approx(unit.size, rel=1e-12)


UNDERSTOOD = {
    "size": {
        1: ["payload_bits", "D_k (bits)", "n_bits", "Size (input, bits)", "sensor_2_size_bits"],
        8: ["TaskSizeBytes", "bytes per task"],
        1e3: ["size (k bits)", "Kilobits", "bits (x1000)", "size, 1,000 bits", "1000s of bits"],
        8e3: ["size_kbytes", "Size in thousands of bytes", "size (kilo bytes)"],
        1e6: ["Size (10⁶ bits)", "size [1e6 bit]", "size/10**6 bits", "bits_1e6", "bits (M)"],
        8 * 2**20: ["size (MiB)", "size (2^20 bytes)"],
    },
    "cycles": {
        1e6: ["Million cycles", "M cycles", "CPU cycles (millions)", "cycles \u00d710^{6}"],
        1e8: ["Workload (hundred million cycles)", "work (100 Mcycles)", "work (1x10^8 cycles)"],
        1e9: ["GigaCycles", "billion_cycles"],
        1: ["cycles (per bit)", "C (cycles/bit)", "required_cycles"],
        1 / 8: ["cycles_per_byte"],
    },
    "time": {
        1: ["T_n (s)", "t/s", "TimeS"],
        1e-3: ["t/ms", "delay_msec", "time (10^-3 s)", "time (10⁻³ s)", "Time (unit: ms)"],
        1e-6: ["time (\u03bcs)", "time (\u00b5s)", "time_microseconds", "TIME (\u039cS)"],
        0.1: ["time_100ms", "time (0.1 s)"],
        3600: ["time (h)"],
    },
    "power": {1e6: ["tx (MW)", "txMW"], 1e-3: ["tx (mW)", "tx_mw", "TX_MW", "txMw"]},
    "budget": {
        1e6: ["budget (MJ)", "budget_MJ", "budget (megajoules)"],
        1e-3: ["budget (mJ)", "budget_mj"],
        3.6e9: ["budget [MWh]"],
        3.6: ["budget [mWh]"],
    },
    "cpu": {1e8: ["CPU (100 MHz)"], 1e9: ["cpuGHz", "f (Gcycles/s)"]},
    "x": {1: ["x", "x_k (m)", "x1_m"], 0.01: ["x_cm"], 0.3048: ["X (ft)"], 1e3: ["x (1000 m)"]},
}
IN_DOUBT = {
    "size": [
        *("size (10e6 bits)", "size (106 bits)", "size_10_6_bits", "size ('000 bits)", "size_MB"),
        *("size (lakh bits)", "Millionen bits", "大小 (万 bits)", "万bits", "size (many bits)"),
        *("log10 size bits", "size (Mbit/s)", "task_k_bits", "size (1.000 bits)", "size_e6_bits"),
        *("size (512 bytes)", "size (millions)", "bits per million", "size (k) bits", "tera bits"),
    ],
    "cycles": ["cycles per 1000 bits", "cycles/s", "B cycles", "cycles (%)", "cycles/MB"],
    "time": ["rate (bits/s)", "time (10-3 s)", "tenths of seconds", "startmS", "time (1/s)"],
    "power": ["power (0.1 dBm)", "powermW", "power (dB)"],
    "x": ["x (%)", "x (px)", "x (1000)", "Q_K_M"],
}


def test_whole_units_are_understood():
    wanted = {(r, h): size for r, by in UNDERSTOOD.items() for size, hs in by.items() for h in hs}
    assert {key: size_of(*key) for key in wanted} == wanted


def test_nothing_is_understood_in_part():
    headers = [(role, header) for role, each in IN_DOUBT.items() for header in each]
    assert [key for key in headers if size_of(*key)] == []


@pytest.mark.parametrize(
    ("role", "header", "stated", "size"),
    [
        ("size", "size (10e6 bits)", "Mbit", 1e6),
        ("size", "size (512 bytes)", "512bytes", 4096),
        ("size", "size (millions)", "10^6 bits", 1e6),
        ("size", "size_MB", "MB", 8e6),
        ("size", "size_MB", "Mb", 1e6),
        ("size", "size_kbytes", "KiB", 8192),
        ("cycles", "cycles", "Mcycles", 1e6),
        ("deadline", "deadline_min", "ms", 1e-3),
        ("x", "x", "km", 1e3),
        ("budget", "budget", "MJ", 1e6),
        ("budget", "budget", "mJ", 1e-3),
        ("budget", "budget", "MWh", 3.6e9),
        ("power", "TX_MW", "MW", 1e6),
        ("power", "tx (MW)", "mW", 1e-3),
    ],
)
def test_a_stated_unit_is_accepted(role, header, stated, size):
    assert size_of(role, header, stated) == size


@pytest.mark.parametrize(
    ("role", "header", "stated"),
    [
        ("size", "size_MB", "bits"),
        ("size", "size (millions)", "bits"),
        ("cycles", "Million cycles", "cycles"),
        ("cycles", "cycles_per_bit", "cycles"),
        ("power", "tx_dbw", "dBm"),
        ("power", "tx_dbm", "mW"),
    ],
)
def test_unless_the_header_clearly_says_otherwise(role, header, stated):
    with pytest.raises(InputError, match=f"says {stated}"):
        size_of(role, header, stated)
