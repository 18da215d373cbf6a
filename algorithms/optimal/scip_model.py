"""A cone program in cvxpy's standard form, as a SCIP model.

cvxpy's own interface builds the same model, but scans the whole matrix for each cone: a minute at
300 ISDs, which nothing can interrupt.
"""

from itertools import accumulate
from typing import Any

from cvxpy import settings

from jc5a.algorithms.core import Deadline


def build_model(data: dict[str, Any], deadline: Deadline) -> tuple[Any, list[Any]] | None:
    """The model of `b - A x` in the cones, and its `x`; or `None` once the deadline has passed."""
    from pyscipopt import Model, quicksum

    model, cones = Model(), data["dims"]
    model.hideOutput()
    matrix, limits = data[settings.A].tocsr(), data[settings.B].tolist()
    starts, columns, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    lower, upper = data.get("lower_bounds"), data.get("upper_bounds")

    x = []
    for index, cost in enumerate(data[settings.C].tolist()):
        if deadline.passed:
            return None
        if index in data[settings.BOOL_IDX]:
            x.append(model.addVar(vtype="B", obj=cost))
        else:
            least, most = (None if bounds is None else bounds[index] for bounds in (lower, upper))
            x.append(model.addVar(lb=least, ub=most, obj=cost))

    def product(row: int) -> Any:
        return quicksum(values[at] * x[columns[at]] for at in range(starts[row], starts[row + 1]))

    linear_rows = cones.zero + cones.nonneg
    for row in range(linear_rows):
        if deadline.passed:
            return None
        if starts[row] < starts[row + 1]:
            left, right = product(row), limits[row]
            model.addCons(left == right if row < cones.zero else left <= right)
    for first, size in zip(accumulate(cones.soc, initial=linear_rows), cones.soc, strict=False):
        if deadline.passed:
            return None
        radius, *sides = terms = [model.addVar(lb=None if at else 0.0) for at in range(size)]
        for row, term in enumerate(terms, first):
            model.addCons(term == limits[row] - product(row))
        model.addCons(quicksum(side * side for side in sides) <= radius * radius)
    return model, x
