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
# With Python's default of 700, garbage collection during imports takes a sixth of a short run.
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
commands:     solve check suite inspect train report runs speed (see jc5a COMMAND --help)

If you repeat a command, jc5a runs only the episodes that are not stored yet.
`python -m jc5a` is the same program as `jc5a`.
Exit codes: 0 success, 1 an episode failed or broke a rule, 2 invalid input.""",
    "solve": """Run an algorithm on slot files, and write a decision file for each.

A slot file describes one time slot. The decision for A.slot.json is written to
DIR/A.decision.json.

examples:
  jc5a solve A.slot.json B.slot.json --algorithm jc5a --out decisions
  jc5a solve A.slot.json --algorithm exact --set algorithm.time_limit_s=10

Exit codes: 0 success, 1 the algorithm failed or broke a rule, 2 invalid input.""",
    "check": """Compute the cost of a decision, and list any broken rules and exceeded budgets.

examples:
  jc5a check A.slot.json A.decision.json
  jc5a check A.slot.json A.decision.json --json --certify

Exit codes: 0 the decision keeps every rule, 1 it breaks a rule, 2 invalid input.""",
    "suite": """Export the slot suite, or score your decisions for its slots.

The slot suite is a fixed set of slot files. The record of a slot is its lowest known cost.

examples:
  jc5a suite export suite
  jc5a solve suite/*.slot.json --algorithm ils --out mine
  jc5a suite score mine
  jc5a suite score mine --family paper,flying --each

`export` never replaces a file. `score` reads DIR/NAME.decision.json for each slot NAME.
Exit codes: 0 success, 1 a slot has no decision that keeps the rules and the energy
budgets, 2 invalid input.""",
    "inspect": """Show how jc5a reads a table, a slot file or a decision file. No algorithm runs.

examples:
  jc5a inspect devices.csv
  jc5a inspect trace.xlsx scenario.task_columns.size=payload scenario.task_units.size=kB
  jc5a inspect sites.csv as=positions

jc5a guesses what the file contains. If the guess is wrong, add as=positions, as=tasks,
as=slot or as=decision.""",
    "train": """Train a reinforcement learning agent. To resume, run the same command again.

examples:
  jc5a train algorithm=ppo
  jc5a train algorithm=ddpg train.seed=1 train.steps=50000 out=my_agent
  jc5a train algorithm=sac train.decides=flight train.tensorboard=true
  jc5a train algorithm=mappo scenario=dynamic
  jc5a train algorithm=ppo train.policy=mlp scenario.isds=10

The weights and the learning curve are written to results/train/ALGORITHM-SEED, or to the
folder that you give as out=DIR.""",
    "report": """Write the tables, figures and report of a run again, from its stored results.

examples:
  jc5a report results/isd_sweep
  jc5a report results/isd_sweep algorithms=jc5a,su labels.su=Static metrics=cost,late bars=minmax
  jc5a report results/isd_sweep run=isd_sweep-1 reference=su out=paper/figures

keys:
  algorithms=A,B       the algorithms to show, in this order
  labels.NAME=TEXT     the name to show for an algorithm
  styles.NAME.KEY=...  the label, colour, marker or line of an algorithm
  reference=NAME       the algorithm that the others are compared with
  metrics=A,B          the panels to draw: acd apr aschr cost late energy paired
                       paired_cost, or any metric of episodes.csv
                       (a sweep also gets a table of each, with the best values in bold)
  plot=A,B             the figures to draw: lines bars delay_parts energy_parts paths paths_3d
  columns=A,B          the columns of the ranking: any metrics, wins and episodes
  best=highest         which value is bold: highest or lowest
  test=NAME            the algorithm to test against each rival (default: your own)
  math=true            read $...$ in a label as mathematics
  x=KEY                the swept key on the x axis
  scale=, x_scale=     the scale of the metric and of the x axis: auto, linear or log
  bars=KIND            the error bars: interval (95% confidence), minmax or none
  style=NAME           a Matplotlib style, or a style file, which can set size and resolution
  caption=false        leave out the captions; inset=false leaves out the magnified insets
  run=NAME             an earlier run in DIR; `jc5a runs DIR` lists the names
  out=FOLDER           write the files to this folder instead of DIR

If DIR holds logs from `jc5a train` or monitor.csv files, the command draws training curves:
  jc5a report results/train baselines=jc5a,su
  baselines=A,B        run these algorithms on the validation episodes, for horizontal lines
  baselines=FOLDER     draw each algorithm of that run as a horizontal line
  baselines.NAME=VALUE draw one horizontal line at this value
  agents.NAME=A,B      the logs of one agent, as paths inside DIR
  smooth=N             average a monitor.csv over N episodes (default: 10)""",
    "runs": """List the runs that are stored in an output folder.

examples:
  jc5a runs results/isd_sweep""",
    "speed": """Measure how long the built-in solvers take to decide a slot on this machine.

The first table compares J-C5A on cvxpy with J-C5A and P-SCA on the fast back end.
The second table compares the solver SCIP with the algorithms exact and ils.
The last table gives the steps per second of the Gymnasium environment.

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
        add("overrides", nargs="*", metavar="key=value", help="a setting, in Hydra's syntax")
    if command in ("run", "train", "solve"):
        add(
            "-cd",
            "--config-dir",
            action="append",
            default=[],
            metavar="DIR",
            help="a folder with your own config files",
        )
    if command == "run":
        add(
            "-m",
            "--multirun",
            action="store_true",
            help="optional: key=a,b makes a sweep without it too",
        )
        add(
            "-c",
            "--cfg",
            nargs="?",
            const="job",
            choices=["job"],
            help="print all settings and exit",
        )
        add("--version", action="version", version=f"jc5a {VERSION}")
    elif command == "solve":
        add("slots", nargs="+", type=Path, metavar="SLOT", help="a slot file")
        add(
            "--algorithm",
            default="jc5a",
            metavar="NAME",
            help="a built-in algorithm, or module.Class (default: jc5a)",
        )
        add("--out", default=".", metavar="DIR", help="the output folder (default: this folder)")
        add("--seed", type=int, default=0, help="the algorithm's random seed (default: 0)")
        add(
            "--set",
            action="append",
            default=[],
            metavar="key=value",
            help="set a key of the algorithm, or your own scenario.channel; can be repeated",
        )
    elif command == "check":
        add("slot", type=Path, help="the slot file")
        add("decision", type=Path, help="the decision file")
        add(
            "--set",
            action="append",
            default=[],
            metavar="key=value",
            help="name your own scenario.channel or one of its arguments, if the slot needs it",
        )
        add("--json", action="store_true", help="print the result as JSON")
        add(
            "--certify",
            action="store_true",
            help="also print a lower bound on the cost at the decision's UAV positions",
        )
    elif command == "suite":
        add("action", choices=["export", "score"], help="write the suite to DIR, or score DIR")
        add("folder", type=Path, metavar="DIR", help="the folder for the suite, or with decisions")
        add(
            "--family",
            action="append",
            default=[],
            metavar="A,B",
            help="score only these families (groups of slots)",
        )
        add("--each", action="store_true", help="also print a row for each slot")
        add("--json", action="store_true", help="print the result as JSON")
    elif command == "report":
        add("folder", type=Path, metavar="DIR", help="the output folder of the run")
        add("settings", nargs="*", metavar="key=value", help="what to show; see the keys below")
    elif command == "runs":
        add("folder", type=Path, metavar="DIR", help="the output folder")
    elif command == "inspect":
        add("file", type=Path, metavar="FILE", help="a CSV, Excel, GeoJSON or JSON file")
        add("settings", nargs="*", metavar="key=value", help="a scenario setting, as for a run")
    elif command == "speed":
        add("--slots", type=int, default=10, help="how many slots to time (default: 10)")
        add("--no-exact", action="store_true", help="skip the second table, which needs SCIP")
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
        print(
            "Interrupted. The finished work is stored. Repeat the command to continue.",
            file=sys.stderr,
        )
        return INTERRUPTED
    return exit_code
