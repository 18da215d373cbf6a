"""With `isd_presence=during_track`, an ISD has tasks only during its track."""

import numpy as np
import pytest

from jc5a.algorithms import AllLocal
from jc5a.envs import Episode, InputError, InputWarning, Scenario
from jc5a.envs.scenarios import lay_out
from tests.support import DATA

TRACKS = DATA / "inputs" / "come_and_go.csv"
DURING = {"positions": TRACKS, "isd_presence": "during_track"}
PRESENT = [[slot, slot // 4] for slot in (0, 1, 2, 4, 5, 6, 8, 9, 10)]


def tasks(**keys):
    """The slot and the ISD of every task."""
    episode, present = Episode(Scenario(**keys), 0), []
    while not episode.done:
        present.append(episode.slot.tasks.present)
        episode.advance(AllLocal().decide(episode.slot))
    return np.argwhere(present).tolist()


def notes(**keys):
    return "\n".join(lay_out(Scenario(**keys)).notes)


class Everyone:
    def tasks(self, demand, rng):
        return demand.drawn


def test_by_default_a_note_says_how_many_are_present():
    assert len(tasks(positions=TRACKS)) == 33
    assert "on average, 0.818 of its 3 ISDs are present" in notes(positions=TRACKS)
    assert "scenario.isd_presence=during_track" in notes(positions=TRACKS)


def test_python_warns_if_most_isds_are_absent(tmp_path):
    (path := tmp_path / "tracks.csv").write_bytes(TRACKS.read_bytes())
    with pytest.warns(InputWarning, match="on average, 0.818 of its 3 ISDs are present"):
        Episode(Scenario(positions=path), 0)
    assert "warning" not in notes(**DURING)
    path.write_text("id,slot,x,y\na,0,0,0\na,3,9,0\nb,2,50,50\nb,3,60,50\n")
    assert ": on average, 1.5 of its 2 ISDs" in notes(positions=path)
    assert "warning" not in notes(positions=path)


@pytest.mark.parametrize("arrivals", [None, Everyone])
def test_only_present_isds_have_tasks(arrivals):
    assert tasks(**DURING, arrivals=arrivals) == PRESENT


def test_a_late_start_and_a_sample():
    assert tasks(**DURING, start_slot=6, slots=3) == [[0, 1], [2, 2]]
    assert len(tasks(**DURING, isds=2)) == 6


@pytest.mark.parametrize(
    "trace",
    ["slot,device,bits\n1,a,8\n3,a,8\n5,b,8\n5,c,8\n", "slot,bits\n1,8\n3,8\n5,8\n5,8\n"],
)
def test_a_trace_loses_the_tasks_of_absent_isds(tmp_path, trace):
    (path := tmp_path / "trace.csv").write_text(trace)
    assert tasks(**DURING, tasks=path) == [[1, 0], [5, 1]]
    assert "for lack of a present ISD: 2 tasks" in notes(**DURING, tasks=path)


def test_the_option_needs_tracks():
    with pytest.raises(InputError, match="needs tracks"):
        Episode(Scenario(isd_presence="during_track"), 0)


def test_a_run_with_empty_slots(bench_here):
    words = (f"scenario.positions={TRACKS}", "scenario.isd_presence=during_track", "algorithm=lc")
    assert bench_here(*words, "seeds=1", "hydra/launcher=basic", "out=out")[0] == 0
