"""Huge numbers are printed in scientific notation."""

import json
import math
import re
from pathlib import Path

import pytest

from jc5a.bench.analysis import Estimate, estimate
from jc5a.bench.report.formats import show
from tests.bench.made import store_run
from tests.support import DATA

LONG_NUMBER = re.compile(r"(?<![\w.+/])\d{12}")


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        (9_999_999.0, "9999999"),
        (1e7, "1.00e+07"),
        (-1.234e101, "\u22121.23e+101"),
        (Estimate(12.345, 0.51, 3), "12.35 \u00b1 0.51"),
        (Estimate(1e101, 2.5e100, 3), "1.00e+101 \u00b1 2.50e+100"),
        (Estimate(1e101, math.nan, 1), "1.00e+101"),
        # The half-width is 12.706 times the standard error, which is 1e200.
        (estimate([1e200, 3e200]), "2.00e+200 \u00b1 1.27e+201"),
    ],
)
def test_a_cell(cell, text):
    assert show(cell) == text


def test_a_report_with_a_huge_cost(bench_here):
    store_run("out", {"jc5a": 1, "jc5a_2d": 1e-20, "ils": 1e101}, figure="dynamic")
    code, out, _ = bench_here("report", "out")
    assert code == 0
    assert "1.50e+101" in out
    files = [Path("out/report.html"), *Path("out/tables").glob("*.tex")]
    assert not LONG_NUMBER.findall(" ".join([out, *(path.read_text("utf-8") for path in files)]))
    assert Path("out/made.png").exists()


def test_check_prints_a_huge_cost(bench_here):
    text = (DATA / "reference/small.decision.json").read_text()
    Path("d.json").write_text(text.replace("0.3163516157", "1e-100"))
    words = ("check", DATA / "reference/small.slot.json", "d.json")
    cost_s = json.loads(bench_here(*words, "--json")[1])["cost_s"]
    out = bench_here(*words)[1]
    assert cost_s > 1e90
    assert f"Cost {cost_s:.6e} s" in out
    assert not LONG_NUMBER.search(out)
