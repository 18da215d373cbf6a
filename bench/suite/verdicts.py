"""One decision file against one record."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from jc5a.bench.suite.records import MARGIN, Record, Suite
from jc5a.envs import Decision, InputError, evaluate, read_decision

Result = Literal[
    "new record",
    "tie",
    "above",
    "missing",
    "unreadable",
    "broken rule",
    "over budget",
    "under the bound",
]


@dataclass(frozen=True)
class Verdict:
    """What came of one slot. Only a decision within the rules and budgets has a gap."""

    record: Record
    result: Result
    cost_s: float | None = None
    reasons: tuple[str, ...] = ()

    @property
    def gap(self) -> float | None:
        """The cost divided by the record's cost, minus 1."""
        if self.cost_s is None or self.result not in ("new record", "tie", "above"):
            return None
        return self.cost_s / self.record.cost_s - 1


def judge(suite: Suite, name: str, path: Path) -> Verdict:
    """Score a file as the decision for a slot. A bad file gives a verdict, not an exception."""
    record, slot = suite.records[name], suite.slot(name)
    # Reading a pipe would wait for ever.
    if os.path.exists(path) and not os.path.isfile(path):
        return Verdict(record, "unreadable", reasons=("is not a file",))
    try:
        decision = read_decision(path)
    except InputError as error:
        return Verdict(record, "unreadable", reasons=(str(error).removeprefix(f"{path}: "),))
    # Absurd numbers overflow, and the verdict says what is wrong with them.
    with np.errstate(all="ignore"):
        outcome = evaluate(slot, decision)
        if outcome.broken_rules:
            reasons = (*_meant_for(suite, decision), *outcome.broken_rules)
            return Verdict(record, "broken rule", reasons=reasons)
    cost_s = outcome.cost_s
    if not np.isfinite(cost_s):
        return Verdict(record, "broken rule", reasons=("share: one is too small to be scored",))
    if outcome.over_budget:
        return Verdict(record, "over budget", cost_s, outcome.over_budget)
    if cost_s < record.bound_s:
        reason = (
            f"costs {cost_s:.9g} s, but none should cost less than {record.bound_s:.9g} s. "
            "The bound or the referee is at fault: please report it, with this file"
        )
        return Verdict(record, "under the bound", cost_s, (reason,))
    if cost_s * (1 + MARGIN) < record.cost_s:
        return Verdict(record, "new record", cost_s)
    return Verdict(record, "tie" if cost_s <= record.cost_s * (1 + MARGIN) else "above", cost_s)


def _meant_for(suite: Suite, decision: Decision) -> list[str]:
    """A remark, if the decision keeps the rules of exactly one slot."""
    fitting = [
        name
        for name, record in suite.records.items()
        if (record.isds, record.uavs) == (len(decision.sites), len(decision.caches))
        and not evaluate(suite.slot(name), decision).broken_rules
    ]
    return [f"it looks like a decision for {name}" for name in fitting if len(fitting) == 1]
