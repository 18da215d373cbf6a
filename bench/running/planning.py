"""From a sweep to its jobs and manifest. All input is checked here, before any job starts."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from jc5a.bench.config import Cell, Style, Sweep, style_for
from jc5a.bench.jobs import Job, SourceTracer, digest, file_digest, named_files
from jc5a.bench.running.supervisor import Place, Worker, WorkerLostError
from jc5a.bench.storage import EPISODE_FORMAT, CellEntry, ExperimentEntry, Manifest, versions
from jc5a.envs import InputError
from jc5a.envs.scenarios import ASSUMED, lay_out

MAX_EPISODES = 200_000


@dataclass(frozen=True)
class RunPlan:
    """What a run wants. No episode stands in two jobs."""

    manifest: Manifest
    jobs: list[Job]


def plan_run(
    sweep: Sweep, out: Path, command: str, place: Place, factories: Mapping[str, bytes]
) -> RunPlan:
    """Check every cell, and give each of its episodes a key."""
    cells = [cell for grid in sweep.grids for cell in grid.cells]
    if sum(len(cell.settings.seeds) for cell in cells) > MAX_EPISODES:
        raise InputError(f"the sweep has more than the limit of {MAX_EPISODES} episodes")
    notes = [note for cell in cells for note in lay_out(cell.settings.scenario).notes]
    names = _names([cell.algorithm for cell in cells], factories)
    maker = _JobMaker(out, place, factories)
    jobs, experiments, planned = [], [], set[str]()
    try:
        for grid in sweep.grids:
            entries = []
            for cell in grid.cells:
                job = maker.job(cell, names[cell.algorithm], grid.name)
                entries.append(_entry(cell, names[cell.algorithm], job))
                keys = {seed: key for seed, key in job.keys.items() if key not in planned}
                jobs.append(job if job.export_to else replace(job, keys=keys))
                planned.update(keys.values())
            first = grid.cells[0].settings
            assumed = first.scenario.model_dump(mode="json", include=set(ASSUMED))
            experiments.append(
                ExperimentEntry(
                    name=grid.name,
                    figure=first.figure,
                    axes=grid.axes,
                    assumed=assumed,
                    cells=entries,
                )
            )
    finally:
        maker.inspector.stop()
    manifest = Manifest(
        name=sweep.name,
        command=command,
        notes=list(dict.fromkeys(notes)),
        styles={names[cell.algorithm]: _style(cell, names[cell.algorithm]) for cell in cells},
        roles=cells[0].settings.roles,
        reference=names.get(cells[0].settings.reference or ""),
        experiments=experiments,
    )
    return RunPlan(manifest, jobs)


def _names(algorithms: list[str], given_names: Mapping[str, object]) -> dict[str, str]:
    """What tables call each algorithm: a class goes by its own name, unless two share it."""
    short = {
        name: name if name in given_names else re.split(r"[.:]", name)[-1] for name in algorithms
    }
    uses = Counter(short.values())
    return {name: brief if uses[brief] == 1 else name for name, brief in short.items()}


def _style(cell: Cell, name: str) -> Style:
    style, label = style_for(name, cell.settings.styles), cell.settings.algorithm.get("label")
    return style if label is None else style.model_copy(update={"label": str(label)})


def _entry(cell: Cell, name: str, job: Job) -> CellEntry:
    scenario, layout = job.scenario, lay_out(job.scenario)
    sizes = {"isds": layout.isds, "uavs": scenario.uavs, "slots": layout.slots}
    means = {"uav_cpu_ghz": scenario.uav_cpu_ghz, "uav_cache": scenario.uav_cache}
    return CellEntry(algorithm=name, point=cell.point, sizes={**sizes, **means}, episodes=job.keys)


class _JobMaker:
    """Makes jobs, asking a worker about each algorithm so that no user's code runs here."""

    def __init__(self, out: Path, place: Place, factories: Mapping[str, bytes]) -> None:
        self.inspector = Worker(place)
        self._out, self._factories = out, factories
        self._tracer = SourceTracer(place.search_path)
        self._digests: dict[str, str] = {}
        self._sources: dict[str, dict[str, str]] = {}
        self._inspected: dict[str, list[str]] = {}

    def job(self, cell: Cell, name: str, experiment: str) -> Job:
        settings, scenario = cell.settings, cell.settings.scenario
        config = {key: value for key, value in settings.algorithm.items() if key != "label"}
        job = Job(
            algorithm=config,
            pickled_factory=self._factories.get(cell.algorithm) or None,
            scenario=scenario,
            certify=settings.certify,
            measure_memory=settings.measure_memory,
            timeout_s=settings.timeout_s,
            out=self._out,
            export_to=None,
            keys={},
            files={},
            inputs={},
        )
        tables = {
            key: str(path) for key in ("positions", "tasks") if (path := getattr(scenario, key))
        }
        read = [*tables.values(), *map(str, named_files(config)), *self._inspect(job)]
        inputs = {path: self._digest(path) for path in read}
        if (config_name := digest(config)) not in self._sources:
            paths = map(str, sorted(self._tracer.sources(config)))
            self._sources[config_name] = {path: self._digest(path) for path in paths}
        files = self._sources[config_name] | inputs

        # Files count by content and defaults by value, so that equal work has one key.
        drawn: dict[str, Any] = scenario.model_dump(mode="json")
        drawn |= {key: inputs[path] for key, path in tables.items()}
        if not tables:
            drawn |= {"isds": lay_out(scenario).isds, "slots": lay_out(scenario).slots}
        code = sorted(self._sources[config_name].values())
        flags = [settings.certify, settings.measure_memory]
        stem = digest(
            [EPISODE_FORMAT, drawn, config, code, list(inputs.values()), versions(), flags]
        )
        point = "".join(f"-{key.rpartition('.')[2]}={value}" for key, value in cell.point.items())
        folder = re.sub(r"[^\w=.-]+", "_", f"{name}{point}")[:100].lstrip(".") + f"-{stem[:8]}"
        return replace(
            job,
            export_to=self._out / "export" / experiment / folder if settings.export else None,
            keys={seed: f"{stem}-{seed}" for seed in settings.seeds},
            files=files,
            inputs={Path(path).name: sha256 for path, sha256 in inputs.items()},
        )

    def _digest(self, path: str) -> str:
        if path not in self._digests:
            self._digests[path] = file_digest(path)
        return self._digests[path]

    def _inspect(self, job: Job) -> list[str]:
        name = digest([job.algorithm, job.scenario.model_dump(mode="json")])
        if name not in self._inspected:
            try:
                answer = self.inspector.ask(job, None)
            except WorkerLostError:
                answer = {}  # Its job will be lost the same way, and recorded.
            if "refusal" in answer:
                raise InputError(answer["refusal"])
            self._inspected[name] = answer.get("files", [])
        return self._inspected[name]
