"""From a sweep to its jobs and manifest. All input is checked here, before any job starts."""

import os
import platform
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from jc5a.bench.config import Cell, Parameters, Style, Sweep, pass_arguments, style_for
from jc5a.bench.run.algorithm_names import check_styled, reference_of, roles_of, table_names
from jc5a.bench.run.jobs import (
    OUR_CODE,
    Inputs,
    Job,
    LiveAlgorithm,
    code_digest,
    digest,
    is_built_in,
)
from jc5a.bench.run.reuse import WORK_DIGITS, StoredEpisodes
from jc5a.bench.run.supervisor import Place, Worker, WorkerLostError
from jc5a.bench.run.worker import answer
from jc5a.bench.storage import (
    EPISODE_FORMAT,
    WARNING,
    CellEntry,
    ExperimentEntry,
    Leaderboard,
    Manifest,
    Pin,
    Store,
    pin_of,
    read_leaderboard,
)
from jc5a.envs import InputError
from jc5a.envs.common import ROOT, short_path
from jc5a.envs.scenarios import lay_out

MAX_EPISODES = 200_000
_SHIPPED_WEIGHTS = ROOT / "algorithms" / "rl" / "weights"


@dataclass(frozen=True)
class RunPlan:
    """The episodes of a run, grouped into jobs. Each episode belongs to one job."""

    manifest: Manifest
    jobs: list[Job]
    stored: StoredEpisodes


def plan_run(
    sweep: Sweep, out: Path, command: str, place: Place, live: Mapping[str, LiveAlgorithm]
) -> RunPlan:
    """Check every cell, and give each of its episodes a key."""
    cells = sweep.cells
    if sum(len(cell.settings.seeds) for cell in cells) > MAX_EPISODES:
        raise InputError(f"the sweep has more than the limit of {MAX_EPISODES} episodes; split it")
    notes = [note for cell in cells for note in lay_out(cell.settings.scenario).notes]
    names = table_names([cell.algorithm for cell in cells], live)
    ranked = {grid.name for grid in sweep.grids if grid.settings.figure == "leaderboard"}
    published = {name: read_leaderboard(name) for name in ranked}
    published_names = {name: name for board in published.values() for name in board.styles}
    reference, roles = (
        reference_of(sweep.settings, published_names | names),
        roles_of(sweep.settings, names),
    )
    check_styled(sweep.restyled, names)
    has_own = not all(is_built_in(cell.settings.algorithm) for cell in cells)
    inputs = Inputs(out, place.search_path, place.workers_environment())
    maker = _JobMaker(inputs, place, live, has_own)
    try:
        sweep = pass_arguments(sweep, maker.parameters)
        drafts = [maker.job(cell) for cell in sweep.cells]
    finally:
        maker.inspector.stop()
    stored = StoredEpisodes(Store(out), inputs)
    keyed = iter(stored.give_keys(drafts, [cell.settings.rerun for cell in sweep.cells]))
    jobs, experiments, planned = [], [], set[str]()
    for grid in sweep.grids:
        entries = []
        for cell in grid.cells:
            job, name = next(keyed), names[cell.algorithm]
            pin = maker.pin(cell) if grid.name in ranked else None
            entries.append(_entry(cell, name, job, pin))
            if cell.settings.export:
                folder = out / "export" / grid.name / _export_name(cell, name, job)
                jobs.append(replace(job, export_to=folder))
            else:
                keys = {seed: key for seed, key in job.keys.items() if key not in planned}
                jobs.append(replace(job, keys=keys))
            planned.update(job.keys.values())
        if grid.name in published:
            notes += _leaderboard_notes(published[grid.name], entries)
        assumed: dict[str, Any] = {}
        for cell in grid.cells:
            for key, value in cell.settings.scenario.assumed().items():
                assumed.setdefault(key, value)
        experiments.append(
            ExperimentEntry(
                name=grid.name,
                figure=grid.settings.figure,
                axes=grid.axes,
                assumed=assumed,
                cells=entries,
            )
        )
    manifest = Manifest(
        name=sweep.name,
        command=command,
        notes=list(dict.fromkeys([*notes, *maker.ignored_options(names), *maker.warnings()])),
        styles={names[cell.algorithm]: _style(cell, names[cell.algorithm]) for cell in cells},
        roles=roles,
        reference=reference,
        experiments=experiments,
    )
    return RunPlan(manifest, jobs, stored)


def _export_name(cell: Cell, name: str, job: Job) -> str:
    point = "".join(f"-{key.rpartition('.')[2]}={value}" for key, value in cell.point.items())
    made_from = digest(sorted({key.rpartition("-")[0] for key in job.keys.values()}))
    return re.sub(r"[^\w=.-]+", "_", f"{name}{point}")[:100].lstrip(".") + f"-{made_from[:8]}"


def _style(cell: Cell, name: str) -> Style:
    style, label = style_for(name, cell.settings.styles), cell.settings.algorithm.get("label")
    return style if label is None else style.model_copy(update={"label": str(label)})


def _leaderboard_notes(published: Leaderboard, entries: Sequence[CellEntry]) -> Iterator[str]:
    """Tell the user before the run if its episodes cannot be ranked."""
    for name in dict.fromkeys(entry.algorithm for entry in entries):
        if mismatch := published.match(
            [each for each in entries if each.algorithm == name]
        ).mismatch:
            yield f"These episodes are not the leaderboard's, and will not be ranked: {mismatch}."


def _entry(cell: Cell, name: str, job: Job, pin: Pin | None) -> CellEntry:
    scenario, layout = job.scenario, lay_out(job.scenario)
    sizes = {"isds": layout.isds, "uavs": scenario.uavs, "slots": layout.slots}
    means = {"uav_cpu_ghz": scenario.uav_cpu_ghz, "uav_cache": scenario.uav_cache}
    return CellEntry(
        algorithm=name, point=cell.point, sizes={**sizes, **means}, episodes=job.keys, pin=pin
    )


class _JobMaker:
    """Makes jobs. It asks a worker about a user's classes, so that their code does not run here."""

    def __init__(
        self, inputs: Inputs, place: Place, live: Mapping[str, LiveAlgorithm], has_own: bool
    ) -> None:
        self.inspector = Worker(place)
        self._live, self._has_own = live, has_own
        self._place, self._inputs, self._code = place, inputs, code_digest()
        self._answers: dict[str, dict[str, Any]] = {}
        self._pins: dict[str, Pin] = {}
        self._ignoring: dict[str, list[str]] = {}

    def pin(self, cell: Cell) -> Pin:
        scenario, seeds = cell.settings.scenario, cell.settings.seeds
        if (name := digest([scenario.model_dump(mode="json"), seeds])) not in self._pins:
            self._pins[name] = pin_of(scenario, seeds)
        return self._pins[name]

    def parameters(self, cell: Cell) -> Parameters:
        # If the class cannot be inspected, it gets every value, and its job reports the error.
        reply = self._ask(self._draft(cell), "parameters", cell.algorithm)
        return Parameters(reply.get("names", list(cell.offered)), reply.get("takes_any", False))

    def warnings(self) -> list[str]:
        """The warnings that the algorithms gave about their scenarios."""
        replies = self._answers.values()
        return [WARNING + text for reply in replies for text in reply.get("warnings", [])]

    def ignored_options(self, names: Mapping[str, str]) -> list[str]:
        """One note for each option of the scenario that some algorithms do not handle."""
        return [
            f"These algorithms do not take the option '{option}' into account: "
            f"{', '.join(dict.fromkeys(names[each] for each in algorithms))}."
            for option, algorithms in sorted(self._ignoring.items())
        ]

    def job(self, cell: Cell) -> Job:
        """A job whose keys hold all that is known before it runs. `give_keys` completes them."""
        job, scenario = self._draft(cell), cell.settings.scenario
        sources = {"positions": scenario.positions, "tasks": scenario.tasks}
        tables = {key: path for key, path in sources.items() if path and isinstance(path, str)}
        replies = [
            self._ask(job, "components", cell.algorithm) if job.components else {},
            self._ask(job, "files", cell.algorithm),
        ]
        for option in replies[-1].get("ignored", []):
            self._ignoring.setdefault(option, []).append(cell.algorithm)
        listed = [path for reply in replies for path in reply.get("files", [])]
        paths = [*map(os.path.abspath, tables.values()), *listed]
        inputs = {path: self._inputs.state("contents", path) for path in paths}
        unchecked = any("failed" in reply for reply in replies)
        python = ".".join(platform.python_version_tuple()[:2])
        depends_on = {OUR_CODE: self._code, "Python": python} | (
            job.live.digests if job.live else {}
        )

        # Files count by content and defaults by value, so that equal work has one key.
        # A DataFrame is dumped as a name that holds the hash of its contents.
        drawn: dict[str, Any] = scenario.model_dump(mode="json") | dict.fromkeys(tables, True)
        if not any(sources.values()):
            drawn |= {"isds": lay_out(scenario).isds, "slots": lay_out(scenario).slots}
        work = digest([drawn, job.classes, job.certify, job.measure_memory])
        # A debugger may have changed anything, so no other run takes such a result.
        once = self._place.run_id if job.debug else None
        behind = digest([EPISODE_FORMAT, work, depends_on, [*inputs.values()], once, unchecked])
        stem = work[:WORK_DIGITS] + behind[WORK_DIGITS:]
        depends_on |= {short_path(path): sha256[:24] for path, sha256 in inputs.items()}
        return replace(
            job,
            keys=dict.fromkeys(cell.settings.seeds, stem),
            files=inputs,
            sources=replies[-1].get("sources", {}),
            lists_files=any(_SHIPPED_WEIGHTS not in Path(each).parents for each in listed),
            inputs={Path(path).name: sha256 for path, sha256 in inputs.items()},
            depends_on=depends_on | ({"debug": "true"} if job.debug else {}),
            unchecked=unchecked,
        )

    def _draft(self, cell: Cell) -> Job:
        settings = cell.settings
        config = {key: value for key, value in settings.algorithm.items() if key != "label"}
        return Job(
            algorithm=config,
            live=self._live.get(cell.algorithm),
            scenario=settings.scenario,
            certify=settings.certify,
            measure_memory=settings.measure_memory,
            timeout_s=settings.timeout_s,
            out=self._inputs.out,
            export_to=None,
            keys={},
            files={},
            inputs={},
            depends_on={},
            debug=settings.debug and not (self._has_own and is_built_in(config)),
            extra_metrics=settings.extra_metrics,
        )

    def _ask(self, job: Job, question: str, algorithm: str) -> dict[str, Any]:
        state = job.live and job.live.digests
        about = job.classes | (
            {"algorithm": None} if question == "components" else {"state": state}
        )
        name = digest([question, about, job.scenario.model_dump(mode="json"), job.certify])
        if name not in self._answers:
            try:
                here = job.built_in or job.debug
                reply = answer(job, question) if here else self.inspector.ask(job, question)
            except WorkerLostError:
                reply = {"failed": True}  # Its job will fail in the same way, and is recorded.
            if "folder" in reply and not os.path.samefile(reply["folder"], self._place.folder):
                self.inspector.stop()  # The user's code changed the working folder. Start afresh.
            if "input_error" in reply:
                prefix = f"algorithm {algorithm}: " if reply["from_check"] else ""
                raise InputError(prefix + reply["input_error"])
            self._answers[name] = reply
        return self._answers[name]
