"""`python -m scripts.publish STEP`: the last steps of `make figures` and `make agents`."""

import argparse

from jc5a.bench.storage import LEADERBOARDS
from scripts.publish.agents import collect_agents, collect_controls
from scripts.publish.readme_figure import draw_readme_figure
from scripts.publish.results import (
    FIGURES,
    LEARNING,
    RESULTS,
    collect_figures,
    publish_leaderboards,
)
from scripts.publish.tables import update_tables

parser = argparse.ArgumentParser(prog="python -m scripts.publish", description=__doc__)
parser.add_argument("step", choices=("figures", "leaderboard", "agents"))
step = parser.parse_args().step
if step == "agents":
    collect_agents(RESULTS, LEARNING)
elif step == "leaderboard":
    publish_leaderboards(*LEADERBOARDS)
    collect_controls(LEARNING)
else:
    collect_figures()
    draw_readme_figure(FIGURES)
    update_tables()
