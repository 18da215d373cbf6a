"""Printing in any encoding, and writing past a file that is open elsewhere."""

import io
import sys
import threading

import pytest

from jc5a.bench import terminal
from jc5a.bench.terminal import say, show, show_table, tolerate_any_encoding, write_output
from tests.bench.made import hold_open

TEXT = "1 \u00b1 2 \u2020 \u65e5"


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("ascii", "1 +/- 2 * \\u65e5"),
        ("gbk", "1 \u00b1 2 * \u65e5"),
        ("cp1252", "1 \u00b1 2 \u2020 \\u65e5"),
        ("utf-8", TEXT),
    ],
)
def test_what_an_encoding_lacks_is_spelled_out(monkeypatch, encoding, expected):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)
    say(TEXT)
    show(TEXT)
    show_table(TEXT, [TEXT], [[TEXT]])
    tolerate_any_encoding()
    print(TEXT)
    assert stream.buffer.getvalue().decode(encoding).count(expected) == 6


def test_an_open_file_costs_a_message(tmp_path, monkeypatch, capsys):
    path = tmp_path / "a.csv"
    assert write_output(path, "old") == path
    hold_open(monkeypatch, path, tmp_path / "a.new.csv")
    assert write_output(path, "fresh").read_text() == "fresh"
    assert sorted(each.name for each in tmp_path.iterdir()) == ["a.csv", "a.new2.csv"]
    assert path.read_text() == "old"
    assert "a.new2.csv" in capsys.readouterr().err


def test_progress_goes_to_a_log_file_as_lines(monkeypatch):
    lines, printed = [], threading.Event()
    monkeypatch.setattr(terminal, "_PROGRESS_EVERY_S", 0.001)
    monkeypatch.setattr(terminal, "say", lambda line: (lines.append(line), printed.set()))
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    with terminal.progress_bar() as bar:
        bar.add_task("Episodes", total=600, completed=120)
        assert printed.wait(60)
    assert lines[0].startswith("Episodes: 120 of 600 done after 0:0")
    assert sys.stderr.getvalue() == ""
