"""Reads the user's tables, and reads and writes slot files and decision files."""

from jc5a.envs.inputs.decisions import DECISION_FORMAT, read_decision, write_decision
from jc5a.envs.inputs.documents import NewerFormatError, parse_versioned
from jc5a.envs.inputs.frames import Frame
from jc5a.envs.inputs.kinds import FileKind, kind_of
from jc5a.envs.inputs.positions import Positions, read_positions
from jc5a.envs.inputs.slots import SLOT_FORMAT, MissingChannelError, read_slot, write_slot
from jc5a.envs.inputs.sources import PAPER_ISDS, Sources, Window
from jc5a.envs.inputs.text import decode_text, read_bytes
from jc5a.envs.inputs.traces import Trace, read_trace
from jc5a.envs.inputs.tracks import HOLD_STILL, Tracks, schedule

__all__ = [
    "DECISION_FORMAT",
    "HOLD_STILL",
    "PAPER_ISDS",
    "SLOT_FORMAT",
    "FileKind",
    "Frame",
    "MissingChannelError",
    "NewerFormatError",
    "Positions",
    "Sources",
    "Trace",
    "Tracks",
    "Window",
    "decode_text",
    "kind_of",
    "parse_versioned",
    "read_bytes",
    "read_decision",
    "read_positions",
    "read_slot",
    "read_trace",
    "schedule",
    "write_decision",
    "write_slot",
]
