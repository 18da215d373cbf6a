"""What is kept of an episode and of a run, and where it came from."""

from jc5a.bench.storage.episode import (
    EPISODE_FORMAT,
    EpisodeRecord,
    PackedArray,
    Provenance,
    Replay,
    Status,
)
from jc5a.bench.storage.leaderboard import (
    LEADERBOARDS,
    OPENING_SLOTS,
    Leaderboard,
    PublishedRow,
    leaderboard_path,
    read_leaderboard,
    write_leaderboard,
)
from jc5a.bench.storage.locking import folder_lock
from jc5a.bench.storage.manifest import WARNING, CellEntry, ExperimentEntry, Manifest, file_stem
from jc5a.bench.storage.metrics import OWN_PREFIX, SITE_NAMES, episode_metrics, slot_metrics
from jc5a.bench.storage.outputs import WHOLE_RUN, Batch, OutputFolder, content_of
from jc5a.bench.storage.pins import Pin, pin_of
from jc5a.bench.storage.provenance import commit, machine, versions
from jc5a.bench.storage.store import Store, open_run

__all__ = [
    "EPISODE_FORMAT",
    "LEADERBOARDS",
    "OPENING_SLOTS",
    "OWN_PREFIX",
    "SITE_NAMES",
    "WARNING",
    "WHOLE_RUN",
    "Batch",
    "CellEntry",
    "EpisodeRecord",
    "ExperimentEntry",
    "Leaderboard",
    "Manifest",
    "OutputFolder",
    "PackedArray",
    "Pin",
    "Provenance",
    "PublishedRow",
    "Replay",
    "Status",
    "Store",
    "commit",
    "content_of",
    "episode_metrics",
    "file_stem",
    "folder_lock",
    "leaderboard_path",
    "machine",
    "open_run",
    "pin_of",
    "read_leaderboard",
    "slot_metrics",
    "versions",
    "write_leaderboard",
]
