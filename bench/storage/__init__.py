"""What is kept of an episode and of a run, and where it came from."""

from jc5a.bench.storage.episode import (
    EPISODE_FORMAT,
    EpisodeRecord,
    PackedArray,
    Provenance,
    Replay,
    Status,
)
from jc5a.bench.storage.locking import folder_lock
from jc5a.bench.storage.manifest import CellEntry, ExperimentEntry, Manifest
from jc5a.bench.storage.metrics import SITE_NAMES, episode_metrics, slot_metrics
from jc5a.bench.storage.provenance import commit, machine, versions
from jc5a.bench.storage.store import Store

__all__ = [
    "EPISODE_FORMAT",
    "SITE_NAMES",
    "CellEntry",
    "EpisodeRecord",
    "ExperimentEntry",
    "Manifest",
    "PackedArray",
    "Provenance",
    "Replay",
    "Status",
    "Store",
    "commit",
    "episode_metrics",
    "folder_lock",
    "machine",
    "slot_metrics",
    "versions",
]
