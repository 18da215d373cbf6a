"""Keep the slot suite. Run it from a checkout: python -m scripts.suite COMMAND --help"""

import argparse
import sys
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from jc5a.algorithms import solve_exact
from jc5a.algorithms.optimal.candidates import choice_count
from jc5a.algorithms.optimal.exact import MAX_CHOICES
from jc5a.bench.suite import MARGIN, SHIPPED, Suite, score_folder
from jc5a.envs import InputError, evaluate, read_decision
from scripts.suite.ledger import OURS, add_slot, offer, open_suite, raise_bound
from scripts.suite.recipes import RECIPES, draws
from scripts.suite.searching import search


def generate(suite: Suite, arguments: argparse.Namespace) -> int:
    """Draw the slots that the suite lacks."""
    for name in _matching(list(RECIPES), arguments.names):
        if name not in suite.records:
            add_slot(suite, name, draws(name, RECIPES[name]))
            _show(suite, name, "added")
    return 0


def improve(suite: Suite, arguments: argparse.Namespace) -> int:
    """Search the open slots for better decisions and bounds."""
    for name in _matching(list(suite.records), arguments.names):
        if suite.records[name].status == "open":
            known = read_decision(suite.decision_path(name))
            decision, bound_s = search(suite.slot(name), known, arguments.seconds, arguments.seed)
            taken = offer(suite, name, decision, OURS)
            raise_bound(suite, name, bound_s)
            _show(suite, name, "improved" if taken else "kept")
    return 0


def adopt(suite: Suite, arguments: argparse.Namespace) -> int:
    """Take in the new records of a folder of decisions."""
    set_by = arguments.by.strip()
    # A spreadsheet would take a leading sign for a formula.
    if not (set_by.isprintable() and set_by[:1].isalnum()):
        raise InputError("--by: should be one line that starts with a letter or a digit")
    score = score_folder(suite, arguments.folder)
    for verdict in score.verdicts:
        if verdict.result == "under the bound":
            raise InputError(f"{verdict.record.name}: {verdict.reasons[0]}")
    beaten = [each.record.name for each in score.verdicts if each.result == "new record"]
    for name in beaten:
        if offer(suite, name, read_decision(score.paths[name]), set_by):
            _show(suite, name, "new record")
    if not beaten:
        print("No new record; `jc5a suite score` tells why.")
    return int(not beaten)


def confirm(suite: Suite, arguments: argparse.Namespace) -> int:
    """Check proven records against SCIP, which shares none of our search."""
    contradicted = False
    for name in _matching(list(suite.records), arguments.names):
        record, slot = suite.records[name], suite.slot(name)
        if record.status != "proven" or choice_count(slot) > MAX_CHOICES:
            _show(suite, name, "skipped, as open or too large for SCIP")
            continue
        result = solve_exact(slot, time_limit_s=arguments.seconds, solver="scip")
        outcome = evaluate(slot, result.decision)
        wrong = result.bound_s > record.cost_s * (1 + MARGIN) or (
            outcome.cost_s < record.bound_s and not outcome.over_budget
        )
        contradicted |= wrong
        word = "CONTRADICTED" if wrong else "confirmed" if result.optimal else "not settled"
        _show(suite, name, f"{word} by SCIP ({result.status}, {outcome.cost_s:.10g} s)")
    return int(contradicted)


def _matching(names: list[str], patterns: list[str]) -> list[str]:
    for pattern in patterns:
        if not any(fnmatchcase(name, pattern) for name in names):
            raise InputError(f"no slot is named like {pattern}")
    return [name for name in names if any(fnmatchcase(name, each) for each in patterns)]


def _show(suite: Suite, name: str, news: str) -> None:
    record = suite.records[name]
    print(
        f"{name}: {news}; {record.cost_s} s, bound {record.bound_s} s, {record.status}", flush=True
    )


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit code."""
    parser = argparse.ArgumentParser(prog="python -m scripts.suite", description=__doc__)
    commands = parser.add_subparsers(required=True)
    for command in (generate, improve, adopt, confirm):
        own = commands.add_parser(command.__name__, help=command.__doc__)
        own.set_defaults(command=command)
        own.add_argument("--suite", type=Path, default=SHIPPED, help="default: the shipped one")
        if command is adopt:
            own.add_argument("folder", type=Path, metavar="DIR")
            own.add_argument("--by", required=True, help="who set them, and how")
        else:
            own.add_argument("names", nargs="*", default=["*"], help="such as 'large-*'")
        if command in (improve, confirm):
            own.add_argument("--seconds", type=float, default=20, help="per slot (default: 20)")
        if command is improve:
            own.add_argument("--seed", type=int, default=0, help="of the search")
    arguments = parser.parse_args(argv)
    try:
        suite = (open_suite if arguments.command is generate else Suite)(arguments.suite)
        return int(arguments.command(suite, arguments))
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    raise SystemExit(main())
