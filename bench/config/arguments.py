"""Passing `algorithm.NAME=VALUE` to the constructor of a class that has no config file."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from jc5a.bench.config.sweep import Cell, Sweep
from jc5a.envs import InputError
from jc5a.envs.common import closest


class Parameters(NamedTuple):
    """A constructor's keywords, and whether it has `**kwargs`."""

    names: list[str]
    takes_any: bool


def pass_arguments(sweep: Sweep, parameters_of: Callable[[Cell], Parameters]) -> Sweep:
    """Give each class the values that it accepts. A key that no class accepts is an error."""
    offered = {cell.algorithm: cell for cell in sweep.cells if cell.offered}
    parameters = {name: parameters_of(cell) for name, cell in offered.items()}
    named = {name for each in parameters.values() for name in each.names}
    unmatched = sweep.unmatched.keys() - named
    if unmatched and not any(each.takes_any for each in parameters.values()):
        name = min(unmatched)
        if match := closest(name, named):
            raise InputError(f"unknown key 'algorithm.{name}'; did you mean 'algorithm.{match}'?")
        takes = [
            f"{who} takes {', '.join(each.names) or 'none'}" for who, each in parameters.items()
        ]
        raise InputError(f"{sweep.unmatched[name]} ({'; '.join(takes)})")

    def given(cell: Cell) -> Cell:
        if not cell.offered:
            return cell
        own = parameters[cell.algorithm]
        taken = {*own.names, *(unmatched if own.takes_any else ())}
        values = {name: value for name, value in cell.offered.items() if name in taken}
        algorithm = cell.settings.algorithm | values
        return replace(cell, settings=cell.settings.model_copy(update={"algorithm": algorithm}))

    grids = (replace(grid, cells=tuple(map(given, grid.cells))) for grid in sweep.grids)
    return replace(sweep, grids=tuple(grids))
