"""Output folders in states that are slow or impossible to reach by running."""

import hashlib
import json
import os
import re
from inspect import signature
from itertools import product
from pathlib import Path

import numpy as np

from jc5a.bench.analysis import load_results, parse_settings
from jc5a.bench.config import style_for
from jc5a.bench.storage import (
    CellEntry,
    EpisodeRecord,
    ExperimentEntry,
    Manifest,
    PackedArray,
    Provenance,
    Replay,
    Store,
)
from tests.support import DATA, settings_of

_TOTALS = json.loads(next((DATA / "formats/run-1/store").glob("70b*")).read_text())[
    "slots"
].keys() - {"bound_s"}


def hold_open(monkeypatch, *paths):
    """Have these files refuse to be replaced or deleted, as on Windows while Excel has them."""
    held = {Path(path).absolute() for path in paths}

    def guarded(function, at):
        def call(*arguments, **keywords):
            if Path(arguments[at]).absolute() in held:
                raise PermissionError(13, "Access is denied")
            return function(*arguments, **keywords)

        return call

    monkeypatch.setattr(os, "replace", guarded(os.replace, 1))
    monkeypatch.setattr(os, "unlink", guarded(os.unlink, 0))


def store_run(
    folder, costs_s, axes=None, seeds=2, salt="", figure="sweep", edit=None, **manifest_keys
):
    """Store a run of two slots, two ISDs and one UAV, in which nothing is played.

    `costs_s` maps each algorithm to its cost per slot on seed 0: a number, or a function of the
    swept keys that matter to it, named by their last word. Seed n costs n + 1 times that, and a
    cost of `None` is a failure. Its four tasks take 1, 2, 3 and 2 quarters of the cost.
    `edit(record, name, words)` returns the fields of a record to replace.
    """
    store, axes, cells = Store(Path(folder)), axes or {}, []
    for (name, cost_of), values in product(costs_s.items(), product(*axes.values())):
        point = dict(zip(axes, values, strict=True))
        words = {re.split(r"[./]", key)[-1]: value for key, value in point.items()}
        used = [words[word] for word in signature(cost_of).parameters] if callable(cost_of) else []
        cost_s = cost_of(*used) if callable(cost_of) else cost_of
        problem = [value for key, value in point.items() if key.startswith("scenario")]
        stem = hashlib.sha256(repr((name, used, problem, salt)).encode()).hexdigest()[:12]
        keys = {seed: f"{stem}-{seed}" for seed in range(seeds)}
        for seed, key in keys.items():
            record = _record(key, seed, cost_s and cost_s * (seed + 1))
            store.save(record.model_copy(update=edit and edit(record, name, words)))
        sizes = {"isds": words.get("isds", 2), "uavs": words.get("uavs", 1), "slots": 2}
        cells.append(CellEntry(algorithm=name, point=point, sizes=sizes, episodes=keys))
    settings = settings_of()
    manifest = Manifest(
        **{
            "name": "made",
            "command": "jc5a made",
            "notes": [],
            "styles": {name: style_for(name, settings.styles) for name in costs_s},
            "roles": settings.roles,
            "experiments": [
                ExperimentEntry(
                    name="made", figure=figure, axes=tuple(axes), assumed={}, cells=cells
                )
            ],
        }
        | manifest_keys
    )
    store.save_manifest(manifest)
    return manifest


def _record(key, seed, cost_s):
    made = Provenance(config={}, files={}, versions={}, commit=None, machine="", finished="")
    if cost_s is None:
        fault = {"reason": "mine.py:3: boom", "traceback": 'File "mine.py", line 3, in <lambda>'}
        return EpisodeRecord(key=key, seed=seed, status="error", provenance=made, **fault)
    totals = dict.fromkeys(_TOTALS, 0.0) | {"tasks": 2, "cycles": 1e9, "cache_units": 1}
    totals |= {"cost_s": cost_s, "uav_energy_j": 100 * cost_s, "decide_ms": 1}
    slots = {name: [value] * 2 for name, value in totals.items()}
    path_m = [[(0, 0)], [(3, 4)], [(6, 8)]]
    return EpisodeRecord(
        key=key,
        seed=seed,
        status="ok",
        slots=slots | {"delay_s": [0.75 * cost_s, 1.25 * cost_s]},
        replay=Replay(
            area_m=(9, 9), mbs_xy_m=(1, 1), isd_xy_m=[(2, 2)] * 2, uav_xy_m=path_m, sites=["00"] * 2
        ),
        task_delay_s=PackedArray.pack(np.array([[1, 2], [3, 2]]) * cost_s / 4),
        uav_xy_m=PackedArray.pack(path_m),
        provenance=made,
    )


def experiment_of(folder, *settings):
    """A stored run's first experiment, as `jc5a report` would see it with these settings."""
    return load_results(Store(folder), None, parse_settings(settings)[0]).experiments[0]
