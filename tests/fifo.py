"""An event-driven simulation of first-in-first-out queues, as a check on the model of queues.

`python -m tests.fifo` measures how far the model is from the simulation on `scenario=busy`.
"""

import heapq
from collections import defaultdict

import numpy as np

from jc5a.envs import LOCAL, MBS, Episode
from jc5a.envs.scenarios import as_scenario
from tests.support import configured


def path_of(slot, decision, outcome, isd):
    """A task's resources in order, each with the task's time there when it is served alone."""
    site, home = decision.sites[isd], decision.homes_in(slot)[isd]
    *stages_s, fetch_s, local_s = outcome.parts_s[isd]
    if site == LOCAL:
        return [(("ISD", isd), local_s)]
    up_s, relay_s, backhaul_s, cpu_s = stages_s * decision.shares[isd]
    hop = [("backhaul", backhaul_s)] if site == MBS else [("relay", relay_s)] * int(site != home)
    # Nothing queues for a fetch, so each fetch is a resource of its own.
    return [(("uplink", home), up_s), *hop, (object(), fetch_s), (("CPU", site), cpu_s)]


def simulate(arrivals_s, paths):
    """Each task's delay, if each resource serves one task at a time in the order of arrival."""
    events = [(arrival_s, task, 0) for task, arrival_s in enumerate(arrivals_s)]
    heapq.heapify(events)
    free_at_s, delays_s = defaultdict(float), np.zeros(len(paths))
    while events:
        now_s, task, step = heapq.heappop(events)
        if step == len(paths[task]):
            delays_s[task] = now_s - arrivals_s[task]
        else:
            resource, service_s = paths[task][step]
            free_at_s[resource] = max(free_at_s[resource], now_s) + service_s
            heapq.heappush(events, (free_at_s[resource], task, step + 1))
    return delays_s


def both_delays_s(algorithm, episode):
    """Every task's delay by the referee, and by the simulation of the same decisions."""
    tasks = []
    while not episode.done:
        slot, now_s = episode.slot, episode.index * episode.slot.slot_s
        outcome = episode.advance(decision := algorithm.decide(slot))
        tasks += [
            (outcome.delay_s[isd], now_s, path_of(slot, decision, outcome, isd))
            for isd in np.flatnonzero(slot.tasks.present)
        ]
    model_s, arrivals_s, paths = zip(*tasks, strict=True)
    return np.array(model_s), simulate(arrivals_s, paths)


if __name__ == "__main__":
    for name in ("optimal", "priced"):
        runs = [both_delays_s(configured(name), Episode(as_scenario("busy"), s)) for s in range(6)]
        model_s, simulated_s = np.hstack(runs)
        print(
            f"{name}: mean {model_s.mean():.3f} s in the model, {simulated_s.mean():.3f} s "
            f"simulated; 99th percentile {np.percentile(model_s, 99):.3f} s and "
            f"{np.percentile(simulated_s, 99):.3f} s; mean absolute difference per task "
            f"{np.abs(model_s - simulated_s).mean():.3f} s"
        )
