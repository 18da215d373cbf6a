"""What is kept of one run: the episodes that it wants, and how to show them."""

from typing import Any

from jc5a.bench.config import FigureKind, Roles, Style
from jc5a.envs.common import Model

RUN_FORMAT = "jc5a-run/2"


class CellEntry(Model):
    """One algorithm at one point, with the key of each seed's episode."""

    algorithm: str
    point: dict[str, Any]
    sizes: dict[str, int | float]
    episodes: dict[int, str]


class ExperimentEntry(Model):
    """One experiment of a run. `assumed` holds the values that the paper does not give."""

    name: str
    figure: FigureKind
    axes: tuple[str, ...]
    assumed: dict[str, Any]
    cells: list[CellEntry]


class Manifest(Model):
    """The last run into a folder. It is written before any job starts."""

    format: str = RUN_FORMAT
    name: str
    command: str
    notes: list[str]
    styles: dict[str, Style]
    roles: Roles
    reference: str | None = None
    """The algorithm that differences are taken from, if the user chose one."""
    experiments: list[ExperimentEntry]
