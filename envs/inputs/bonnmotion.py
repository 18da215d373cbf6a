"""BonnMotion's `.movements` files as tables."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from jc5a.envs.common import InputError
from jc5a.envs.inputs.cells import Row, is_comment
from jc5a.envs.inputs.numbers import parse_number

HEADER = ("time_s", "x_m", "y_m", "id")


def waypoints(lines: Iterable[Row], path: Path) -> Iterator[Row]:
    """One row per waypoint. Each line is one node's `t x y t x y ...`, with a z after `#3D`."""
    node, width = 0, 3
    for line, cells in lines:
        if is_comment(cells):
            width = 4 if cells == ["#3D"] else width
            continue
        times = [parse_number(str(cell), ".") or 0 for cell in cells[::width]]
        if len(cells) % width or times != sorted(times):
            raise InputError(
                f"{path}: line {line} does not hold BonnMotion's waypoints in the order of time; "
                "each waypoint is 't x y', or 't x y z' if the file starts with the line #3D"
            )
        for at in range(0, len(cells), width):
            yield line, [*cells[at : at + 3], str(node)]
        node += 1
