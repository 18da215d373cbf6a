"""From command-line overrides and YAML files to validated settings."""

from jc5a.bench.config.arguments import Parameters, pass_arguments
from jc5a.bench.config.composer import Composer
from jc5a.bench.config.overrides import literal, parse_overrides
from jc5a.bench.config.settings import FigureKind, Roles, Settings
from jc5a.bench.config.styles import (
    BEYOND_THE_PAPER,
    CONTROLS,
    Style,
    Styles,
    free_marker,
    style_for,
    told_apart,
)
from jc5a.bench.config.sweep import Cell, Sweep, expand

__all__ = [
    "BEYOND_THE_PAPER",
    "CONTROLS",
    "Cell",
    "Composer",
    "FigureKind",
    "Parameters",
    "Roles",
    "Settings",
    "Style",
    "Styles",
    "Sweep",
    "expand",
    "free_marker",
    "literal",
    "parse_overrides",
    "pass_arguments",
    "style_for",
    "told_apart",
]
