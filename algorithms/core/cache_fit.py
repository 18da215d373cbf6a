"""Making a user's placement keep the rules."""

import numpy as np
from numpy.typing import ArrayLike

from jc5a.algorithms.core.route_table import AT_HOME, Options, build_options
from jc5a.algorithms.core.tables import HOP, UP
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
    """A user's sites and positions as a decision with no shares yet. Raises `ValueError`."""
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
    """The placement with no UAV asked for more services than its cache holds, for `complete`.

    An overfull UAV keeps the services whose tasks would take longest on their own ISDs, less the
    time to fetch them. The tasks turned away go, the longest first, to the site with room where
    they add least cost. No other task moves, and idle ISDs get `IDLE`. Raises `ValueError` for a
    site that does not exist.
    """
    fitted, service = checked_draft(slot, sites, slot.uavs.xy_m).sites.copy(), slot.tasks.service
    running = _services_kept(slot, fitted)
    turned_away = (fitted >= 0) & ~running[fitted.clip(0), service]
    if not turned_away.any():
        return fitted

    options = build_options(slot, slot.uavs.xy_m)
    staying = (options.site == fitted[:, None]) & ~turned_away[:, None]
    # Unused legs have the pool -1, and so a spare entry at the end.
    load = np.zeros(options.pool.max() + 2)
    np.add.at(load, options.pool[staying], options.root_s[staying])
    longest_first = np.argsort(-slot.local_s, kind="stable")
    for task in longest_first[turned_away[longest_first]]:
        uavs, open_to_it = options.site[task, AT_HOME:], options.allowed[task].copy()
        has_room = running.sum(axis=1) < slot.uavs.cache_size
        open_to_it[AT_HOME:] &= running[uavs, service[task]] | has_room[uavs]
        column = options.fallback[task]
        if open_to_it.any():
            column = np.where(open_to_it, _added_cost_s(options, load, task), np.inf).argmin()
        fitted[task] = options.site[task, column]
        load[options.pool[task, column]] += options.root_s[task, column]
        if column >= AT_HOME:
            running[fitted[task], service[task]] = True
    return fitted


def _services_kept(slot: Slot, sites: Ints) -> Bools:
    """Whether each UAV (rows) goes on running each service (columns)."""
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
    """Per column: the task's own delay, lateness and energy, and the delay that it causes."""
    root_s = options.root_s[task]
    wait_s = (root_s * load[options.pool[task]]).sum(axis=1)
    delay_s = options.fixed_s[task] + (root_s**2).sum(axis=1) + wait_s
    late_s = np.maximum(delay_s - options.deadline_s[task], 0.0)
    added_s: Floats = delay_s + options.deadline_weight * late_s + wait_s
    leg_s = root_s * (root_s + 2 * load[options.pool[task]])
    added_s += options.isd_energy_price[task] * leg_s[:, UP] + options.energy_cost_s[task]
    added_s += options.uav_energy_price[options.home[task]] * leg_s[:, HOP]
    return added_s
