"""A table written in any supported form reads back the same."""

import csv
import io
import random

import numpy as np
import openpyxl
import pytest

from tests.envs.inputs.reading import isds, tasks

# Each role's spellings, with the size of their unit.
POSITIONS = {
    "x": {"x": 1, "X (m)": 1, "easting_km": 1e3, "x [cm]": 0.01},
    "y": {"y": 1, "Y_m": 1, "Northing (10^3 m)": 1e3},
    "cpu": {"cpu_hz": 1, "CPU (GHz)": 1e9, "cpuMHz": 1e6},
    "id": {"id": None, "Device ID": None},
}
TRACE = {
    "time": {"time_s": 1, "Arrival (ms)": 1e-3, "Time (\u00b5s)": 1e-6},
    "size": {"bits": 1, "Data size (10^6 bits)": 1e6, "TaskSize [bytes]": 8, "size_KiB": 8192},
    "cycles": {"cycles": 1, "Million cycles": 1e6, "CPU cycles (x1e9)": 1e9},
    "device": {"device": None, "DeviceId": None},
}


def write(rng, path, key, spellings, columns):
    """Save SI columns in a random form, and return the settings that the form needs."""
    roles = rng.sample([*columns, "other"], len(columns) + 1)
    header = [rng.choice(list(spellings.get(role, ["Remark"]))) for role in roles]
    sizes = [spellings.get(role, {}).get(name) for role, name in zip(roles, header, strict=True)]
    remarks = ["a; b, c"] * max(map(len, columns.values()))
    values = [columns.get(role, remarks) for role in roles]
    rows = [
        [value / size if size else value for value, size in zip(row, sizes, strict=True)]
        for row in zip(*values, strict=True)
    ]
    settings, top = [], rng.choice([[], [], [["Survey of hall B"], []]])
    if rng.random() < 0.25:
        for number, (role, size) in enumerate(zip(roles, sizes, strict=True), start=1):
            settings += [f"scenario.{key}_columns.{role}={number}"] * (role in columns)
            base = {"cpu": "Hz", "time": "s", "size": "bits", "cycles": "cycles"}.get(role, "m")
            settings += [f"scenario.{key}_units.{role}={size}{base}"] * bool(size)
        header = []
    if rng.random() < 0.1:
        book = openpyxl.Workbook()
        for row in [*top, header, *rows]:
            book.active.append(row)
        book.save(path)
        return settings

    delimiter, text = rng.choice(",;\t| "), io.StringIO()
    mark, style = rng.choice(".,"), rng.choice([".6f", ".15e"])
    writer = csv.writer(text, delimiter=delimiter, lineterminator=rng.choice(["\n", "\r\n", "\r"]))
    writer.writerows(top)
    text.write(rng.choice(["", "", "# "]) if header and " " not in header[0] else "")
    writer.writerow(header)
    for row in rows:
        writer.writerow(c if isinstance(c, str) else f"{c:{style}}".replace(".", mark) for c in row)
        text.write(rng.choice(["", "", "\n", "# checked\n"]))
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
    path.write_bytes(text.getvalue().encode(encoding))
    return settings


@pytest.mark.parametrize("first_seed", [0, 50])
def test_positions(tmp_path, first_seed):
    for seed in range(first_seed, first_seed + 50):
        rng, count = random.Random(seed), 2 + seed % 4
        x_m, y_m = ([rng.randrange(100, 9000) / 10 for _ in range(count)] for _ in "xy")
        cpu_hz = [1e6 * rng.randrange(100, 3000) for _ in range(count)]
        columns = {"x": x_m, "y": y_m, "cpu": cpu_hz, "id": [f"pompe é{n}" for n in range(count)]}
        settings = write(rng, path := tmp_path / f"{seed}", "position", POSITIONS, columns)
        read = isds(path, *settings, "scenario.area_m=1000")
        assert read.xy_m == pytest.approx(np.column_stack([x_m, y_m])), seed
        assert read.cpu_hz == pytest.approx(cpu_hz), seed


@pytest.mark.parametrize("first_seed", [0, 50])
def test_traces(tmp_path, first_seed):
    for seed in range(first_seed, first_seed + 50):
        rng, slots = random.Random(seed), range(1 + seed % 4)
        bits, cycles = ([unit * rng.randrange(100, 900) for _ in slots] for unit in (8e3, 1e6))
        columns = {
            "time": [slot + 0.25 for slot in slots],
            "size": bits,
            "cycles": cycles,
            "device": [f"unit {slot}" for slot in slots],
        }
        settings = write(rng, path := tmp_path / f"{seed}", "task", TRACE, columns)
        expected = np.column_stack([slots, slots, bits, cycles])
        assert tasks(path, *settings)[:, :4] == pytest.approx(expected), seed
