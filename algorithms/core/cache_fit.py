"""Checks of a user's placement, and its repair when it does not fit the caches."""

import numpy as np
from numpy.typing import ArrayLike

from jc5a.algorithms.core.route import HOP, UP
from jc5a.algorithms.core.route_table import AT_HOME, Options, build_options
from jc5a.envs import IDLE, STAGES, Decision, Slot
from jc5a.envs.common import Bools, Floats, Ints
from jc5a.envs.model import fetch_s, form_breaches, services_run


def checked_draft(
    slot: Slot,
    sites: ArrayLike,
    uav_xy_m: Floats,
    homes: Ints | None = None,
    uav_altitude_m: Floats | None = None,
) -> Decision:
    """Build a decision without shares from a user's arrays. Raise `ValueError` if malformed."""
    no_shares = np.zeros((len(slot.isds), len(STAGES)))
    draft = Decision(
        uav_xy_m,
        slot.uavs.caches,
        np.where(slot.tasks.present, sites, IDLE),
        no_shares,
        homes,
        uav_altitude_m,
    )
    if faults := form_breaches(slot, draft):
        raise ValueError(faults[0])
    return draft


def within_caches(slot: Slot, sites: Ints) -> bool:
    """Whether no UAV is asked for more services than its cache holds."""
    needed = [len(services) for services in services_run(slot, sites)]
    return bool((needed <= slot.uavs.cache_size).all())


def fit_caches(slot: Slot, sites: ArrayLike) -> Ints:
    """Move tasks until no UAV needs more services than its cache holds.

    A UAV with too many services keeps those that save the most time. A task's saving is its local
    computing time minus the time to fetch its service. The tasks of the other services then move,
    starting with the task whose local time is longest. Each one goes to the site where it fits and
    adds the least cost. No other task moves.

    Args:
        slot: The slot to decide.
        sites: Where you want each ISD's task to run: `LOCAL`, `MBS` or the index of a UAV. Shape
            `(isds,)`.

    Returns:
        New sites, which you can pass to `complete`. Shape `(isds,)`. Idle ISDs get `IDLE`.

    Raises:
        ValueError: If `sites` has the wrong shape, or names a site that does not exist.

    Examples:
        Ask UAV 0 to run all 30 tasks. They need more services than its cache holds.

        >>> from jc5a.algorithms import fit_caches
        >>> from jc5a.envs import Episode, Scenario
        >>> slot = Episode(Scenario(isds=30), seed=0).slot
        >>> len(set(slot.tasks.service)) <= int(slot.uavs.cache_size[0])
        False
        >>> sites = fit_caches(slot, [0] * 30)
        >>> len(set(slot.tasks.service[sites == 0])) <= int(slot.uavs.cache_size[0])
        True
    """
    fitted, service = checked_draft(slot, sites, slot.uavs.xy_m).sites.copy(), slot.tasks.service
    running = _services_kept(slot, fitted)
    turned_away = (fitted >= 0) & ~running[fitted.clip(0), service]
    if not turned_away.any():
        return fitted

    options = build_options(slot, slot.uavs.xy_m)
    staying = (options.site == fitted[:, None]) & ~turned_away[:, None]
    # An unused stage has the pool -1, which indexes a spare entry at the end.
    load = np.zeros(options.pool.max() + 2)
    np.add.at(load, options.pool[staying], options.root_s[staying])
    longest_first = np.argsort(-slot.local_s, kind="stable")
    for task in longest_first[turned_away[longest_first]]:
        uavs, feasible = options.site[task, AT_HOME:], options.allowed[task].copy()
        has_room = running.sum(axis=1) < slot.uavs.cache_size
        feasible[AT_HOME:] &= running[uavs, service[task]] | has_room[uavs]
        route = options.fallback[task]
        if feasible.any():
            route = np.where(feasible, _added_cost_s(options, load, task), np.inf).argmin()
        fitted[task] = options.site[task, route]
        load[options.pool[task, route]] += options.root_s[task, route]
        if route >= AT_HOME:
            running[fitted[task], service[task]] = True
    return fitted


def _services_kept(slot: Slot, sites: Ints) -> Bools:
    """Whether each UAV keeps each service. Shape `(uavs, services)`."""
    service, uav = slot.tasks.service, sites.clip(0)
    saving_s = (slot.local_s - fetch_s(slot) * ~slot.cached()[uav, service]) * (sites >= 0)
    worth_s = np.zeros((len(slot.uavs), slot.services.count))
    np.add.at(worth_s, (uav, service), saving_s)
    kept = np.zeros(worth_s.shape, dtype=bool)
    for row, asked in enumerate(services_run(slot, sites)):
        ranked = sorted(asked, key=worth_s[row].__getitem__, reverse=True)
        kept[row, ranked[: slot.uavs.cache_size[row]]] = True
    return kept


def _added_cost_s(options: Options, load: Floats, task: int) -> Floats:
    """The cost of adding a task on each route, including the delay that it causes to others."""
    root_s = options.root_s[task]
    wait_s = (root_s * load[options.pool[task]]).sum(axis=1)
    delay_s = options.fixed_s[task] + (root_s**2).sum(axis=1) + wait_s
    late_s = np.maximum(delay_s - options.deadline_s[task], 0.0)
    added_s: Floats = delay_s + options.deadline_weight * late_s + wait_s
    stage_s = root_s * (root_s + 2 * load[options.pool[task]])
    added_s += options.isd_energy_price[task] * stage_s[:, UP] + options.fixed_cost_s[task]
    added_s += options.uav_energy_price[options.home[task]] * stage_s[:, HOP]
    return added_s
