"""The command line. It imports nothing heavy, so that help is instant."""

import argparse
import gc
import importlib
import os
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from jc5a.bench.threads import ONE_THREAD
from jc5a.bench.version import VERSION

UNUSABLE_INPUT = 2
INTERRUPTED = 130
# At Python's 700, collecting garbage during imports takes a sixth of a short run.
_OBJECTS_PER_COLLECTION = 100_000

_HELP = {
    "run": """Run algorithms on the same seeds, and write tables, figures and a report.

examples:
  jc5a +experiment=isd_sweep
  jc5a +experiment=cache_sweep seeds=3 algorithm=jc5a,ils add=my_module.MyClass
  jc5a algorithm=jc5a seeds=3 scenario.isds=40 certify=true out=results/mine
  jc5a -m algorithm=jc5a,su scenario=hotspots scenario.max_speed_mps=0,10,50
  jc5a scenario.channel=rician.Rician scenario.channel.k_factor=1,10

{choices}
commands:     solve check suite inspect train report runs speed, each with its own --help

`python -m jc5a` is the same program. A rerun does only what is missing.
Exit codes: 0 done, 1 a job failed or a rule was broken, 2 unusable input.""",
    "solve": """Decide slot files. A.slot.json gives DIR/A.decision.json.

examples:
  jc5a solve A.slot.json B.slot.json --algorithm jc5a --out decisions
  jc5a solve A.slot.json --algorithm exact --set algorithm.time_limit_s=10""",
    "check": """Score a decision file, naming each broken rule and each overrun budget.

examples:
  jc5a check A.slot.json A.decision.json
  jc5a check A.slot.json A.decision.json --json --certify""",
    "suite": """Export the slot suite, or score a folder of decisions against its records.

examples:
  jc5a suite export suite
  jc5a solve suite/*.slot.json --algorithm ils --out mine
  jc5a suite score mine
  jc5a suite score mine --family paper,flying --each

export never replaces a file. score reads NAME.decision.json for each slot NAME.
Exit codes: 0 done, 1 a slot has no decision within rules and budgets, 2 unusable input.""",
    "inspect": """Show how a table or a slot file is read. Nothing is run.

examples:
  jc5a inspect devices.csv
  jc5a inspect trace.xlsx scenario.task_columns.size=payload scenario.task_units.size=kB
  jc5a inspect sites.csv as=positions""",
    "train": """Train an agent. Run it again to resume.

examples:
  jc5a train algorithm=ppo
  jc5a train algorithm=ddpg train.seed=1 train.steps=50000 out=my_agent
  jc5a train algorithm=sac train.decides=flight train.tensorboard=true
  jc5a train algorithm=mappo scenario=dynamic
  jc5a train algorithm=ppo train.policy=mlp scenario.isds=10""",
    "report": """Rebuild a run's tables, figures and report from its stored results.

examples:
  jc5a report results/isd_sweep
  jc5a report results/isd_sweep algorithms=jc5a,su labels.su=Static metrics=cost,late bars=minmax
  jc5a report results/isd_sweep run=isd_sweep-1 reference=su out=paper/figures

keys:     algorithms labels.NAME styles.NAME.KEY reference metrics x scale x_scale
          bars style inset caption run out
metrics:  acd apr aschr cost late energy paired paired_cost, or a metric of episodes.csv""",
    "runs": """List the runs that a folder keeps.

examples:
  jc5a runs results/isd_sweep""",
    "speed": """Time the back ends, and the exact solver and local search against SCIP.

examples:
  jc5a speed
  jc5a speed --slots 5 --no-exact""",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(UNUSABLE_INPUT, f"error: {message}; see {self.prog} --help\n")


def _choices(group: str) -> str:
    names = sorted(
        path.stem for path in (Path(__file__).parents[2] / "conf" / group).glob("*.yaml")
    )
    return textwrap.fill(
        " ".join(names), 88, initial_indent=f"{group}s:".ljust(14), subsequent_indent=" " * 14
    )


def _parser(command: str) -> _Parser:
    summary, _, examples = _HELP[command].partition("\n\n")
    if command == "run":
        examples = examples.format(
            choices="\n".join(map(_choices, ("experiment", "algorithm", "scenario")))
        )
    parser = _Parser(
        prog="jc5a" if command == "run" else f"jc5a {command}",
        description=summary,
        epilog=examples,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    if command in ("run", "train"):
        add("overrides", nargs="*", metavar="key=value", help="Hydra overrides")
    if command in ("run", "train", "solve"):
        add(
            "-cd",
            "--config-dir",
            action="append",
            default=[],
            metavar="DIR",
            help="your own configs",
        )
    if command == "run":
        add(
            "-m",
            "--multirun",
            action="store_true",
            help="as in Hydra; key=a,b sweeps without it too",
        )
        add(
            "-c", "--cfg", nargs="?", const="job", choices=["job"], help="print the config and stop"
        )
        add("--version", action="version", version=f"jc5a {VERSION}")
    elif command == "solve":
        add("slots", nargs="+", type=Path, metavar="SLOT")
        add("--algorithm", default="jc5a", metavar="NAME", help="or module.Class (default: jc5a)")
        add("--out", default=".", metavar="DIR", help="default: the current folder")
        add("--seed", type=int, default=0, help="for an algorithm's own randomness")
        add("--set", action="append", default=[], metavar="key=value", help="a Hydra override")
    elif command == "check":
        add("slot", type=Path)
        add("decision", type=Path)
        add("--set", action="append", default=[], metavar="key=value", help="for scenario.channel")
        add("--json", action="store_true", help="print one JSON object")
        add(
            "--certify", action="store_true", help="add the lower bound at the decision's positions"
        )
    elif command == "suite":
        add("action", choices=["export", "score"])
        add("folder", type=Path, metavar="DIR")
        add("--family", action="append", default=[], metavar="A,B", help="score only these")
        add("--each", action="store_true", help="add a row for each slot")
        add("--json", action="store_true", help="print one JSON object")
    elif command == "report":
        add("folder", type=Path, metavar="DIR")
        add("settings", nargs="*", metavar="key=value", help="what to show, and how")
    elif command == "runs":
        add("folder", type=Path, metavar="DIR")
    elif command == "inspect":
        add("file", type=Path, metavar="FILE")
        add("settings", nargs="*", metavar="key=value", help="scenario keys, as for a run")
    elif command == "speed":
        add("--slots", type=int, default=10, help="how many slots to time (default: 10)")
        add("--no-exact", action="store_true", help="skip the comparison that needs SCIP")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    words = list(sys.argv[1:] if argv is None else argv)
    command = words.pop(0) if words and words[0] in _HELP else "run"
    arguments = _parser(command).parse_intermixed_args(words)
    os.environ.update(ONE_THREAD)
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    from jc5a.bench.terminal import tolerate_any_encoding
    from jc5a.envs.common import InputError, suggestion

    tolerate_any_encoding()
    try:
        for word in getattr(arguments, "overrides", ()):
            if "=" not in word and (hint := suggestion(word, _HELP)):
                raise InputError(f"there is no command '{word}'{hint}")
        exit_code: int = importlib.import_module(f"jc5a.bench.cli.{command}").run(arguments)
    except InputError as error:
        print("error:", " ".join(str(error).splitlines()), file=sys.stderr)
        return UNUSABLE_INPUT
    except KeyboardInterrupt:
        print("Interrupted. What had finished is stored; run it again to go on.", file=sys.stderr)
        return INTERRUPTED
    return exit_code
