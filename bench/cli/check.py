"""`jc5a check`: score a decision file with the referee."""

import json
import math
from argparse import Namespace
from typing import Any

from jc5a.bench.cli.slots import about_channel, read_with_channel
from jc5a.bench.formatting import number_text
from jc5a.envs import InputError, evaluate, read_decision
from jc5a.envs.model import dead_links, task_cost_s


def run(arguments: Namespace) -> int:
    """Print the verdict, and return 1 if a rule is broken."""
    if not all(map(about_channel, arguments.set)):
        raise InputError("--set: check accepts only scenario.channel and its arguments")
    slot = read_with_channel(arguments.slot, arguments.set)
    decision = read_decision(arguments.decision)
    outcome = evaluate(slot, decision)
    verdict: dict[str, Any] = {
        "cost_s": _known(outcome.cost_s),
        "delay_s": [_known(value) for value in outcome.delay_s.tolist()],
        "broken_rules": outcome.broken_rules,
        "over_budget": outcome.over_budget,
        "dead_links": [] if outcome.broken_rules else dead_links(slot, decision, outcome),
        "isd_energy_j": [_known(value) for value in outcome.isd_energy_j.tolist()],
        "uav_energy_j": [_known(value) for value in outcome.uav_energy_j.tolist()],
        "mbs_energy_j": _known(outcome.mbs_energy_j),
    }
    if outcome.waiting_s is not None and outcome.next_backlog_s:
        verdict["waiting_s"] = outcome.waiting_s.tolist()
        verdict["next_backlog_s"] = outcome.next_backlog_s.as_dict()
    if arguments.certify and not outcome.broken_rules:
        from jc5a.bench.run.worker import bound_s

        verdict["bound_s"] = bound_s(slot, decision, outcome)
    if arguments.json:
        print(json.dumps(verdict))
    elif outcome.broken_rules:
        print("Rejected.", *(f"broken rule: {rule}" for rule in outcome.broken_rules), sep="\n")
    else:
        energy_s = outcome.cost_s - task_cost_s(slot, outcome.delay_s).sum()
        priced = f" ({number_text(energy_s, 6)} s of it for energy)" if energy_s else ""
        print(
            f"Keeps every rule. Cost {number_text(outcome.cost_s, 6)} s{priced}, "
            f"total delay {number_text(outcome.delay_s.sum(), 6)} s, "
            f"{outcome.late.sum()} of {slot.tasks.present.sum()} tasks late."
        )
        if "waiting_s" in verdict:
            waiting = number_text(sum(verdict["waiting_s"]), 6)
            print(f"Waiting in queues makes up {waiting} s of the total delay.")
        if "bound_s" in verdict:
            bound = number_text(verdict["bound_s"], 6)
            print(f"At these UAV positions, no placement costs less than {bound} s.")
            if slot.partial_offloading or slot.power_control:
                print("With this slot's options, the bound can be far below the optimum.")
            if slot.backlog_s:
                print("The bound holds for this slot only. It ignores the effect on later slots.")
    for overrun in () if arguments.json else outcome.over_budget:
        print(f"over budget: {overrun}")
    for remark in () if arguments.json else verdict["dead_links"]:
        print(f"warning: {remark}")
    return int(bool(outcome.broken_rules))


def _known(value: float) -> float | None:
    return value if math.isfinite(value) else None
