"""Brute force over a grid of every choice, for a few ISDs and one hovering UAV."""

import itertools

import numpy as np

from jc5a.envs import LOCAL, MBS, Decision, next_caches

UNITS = 12  # A share is a multiple of 1 / UNITS.


def settings_grid(slot, isd):
    """The fraction, frequency and power of each grid point."""
    fraction = np.linspace(0.025, 1, 40) if slot.partial_offloading else [1.0]
    speed = np.linspace(0.1, 1, 16) if slot.cpu_scaling else [1.0]
    power = np.geomspace(0.01, 1, 8) if slot.power_control else [1.0]
    fraction, speed, power = (each.ravel() for each in np.meshgrid(fraction, speed, power))
    return fraction, speed * slot.isds.cpu_hz[isd], power * slot.isds.tx_w[isd]


def rate_bps(slot, band_hz, tx_w, distance_m2):
    return band_hz * np.log2(1 + tx_w * slot.radio.beta0 / slot.radio.noise_w / distance_m2)


def task_table(slot, isd, site):
    """The least cost for each number of units of the three pools, and its grid point."""
    isds, uav, radio = slot.isds, slot.uavs, slot.radio
    bits, cycles, height_m = slot.tasks.bits[isd], slot.tasks.cycles[isd], slot.flight.altitude_m
    fraction, cpu_hz, tx_w = settings_grid(slot, isd)
    queue = slot.backlog_s.as_dict() if slot.backlog_s else None
    fraction = fraction * (site != LOCAL)
    local_s = (1 - fraction) * cycles / cpu_hz + (fraction < 1) * (
        queue["local"][isd] if queue else 0
    )
    shares = np.arange(1, UNITS + 1) / UNITS
    up, hop, run = (
        each[..., None] for each in np.ix_(shares, shares if site == MBS else [1], shares)
    )

    up_m2 = ((isds.xy_m[isd] - uav.xy_m[0]) ** 2).sum() + height_m**2
    up_s = fraction * bits / rate_bps(slot, radio.uplink_hz, tx_w, up_m2) / up
    remote_s, cost_s = up_s + (queue["uplink"][0] if queue else 0), 0.0
    if site == MBS:
        hop_m2 = ((uav.xy_m[0] - slot.mbs.xy_m) ** 2).sum() + (height_m - slot.mbs.height_m) ** 2
        hop_s = fraction * bits / rate_bps(slot, radio.backhaul_hz, uav.tx_w[0], hop_m2) / hop
        remote_s = remote_s + hop_s + fraction * cycles / slot.mbs.cpu_hz / run
        remote_s += queue["backhaul"] + queue["mbs_cpu"] if queue else 0
        cost_s = uav.energy_weight[0] * uav.tx_w[0] * hop_s
        cost_s = cost_s + slot.mbs.energy_weight * slot.mbs.j_per_cycle * fraction * cycles
    elif site != LOCAL:
        remote_s = remote_s + fraction * cycles / uav.cpu_hz[0] / run
        remote_s += queue["uav_cpu"][0] if queue else 0
        if slot.tasks.service[isd] not in uav.caches[0]:
            remote_s += slot.services.size_bits / slot.services.fetch_bps
        cost_s = uav.energy_weight[0] * uav.j_per_cycle[0] * fraction * cycles
    delay_s = np.maximum(local_s, remote_s * (site != LOCAL))
    isd_j = isds.capacitance[isd] * cpu_hz**2 * (1 - fraction) * cycles + tx_w * up_s
    cost_s = cost_s + delay_s + isds.energy_weight[isd] * isd_j
    cost_s = cost_s + slot.deadline_weight * np.maximum(delay_s - slot.tasks.deadline_s[isd], 0)
    cost_s = np.where(isd_j <= isds.budget_j[isd], cost_s, np.inf)
    return cost_s.min(axis=-1), cost_s.argmin(axis=-1)


def divisions(users):
    """Every way to divide a pool among its users, as indices of shares. Other tasks get 0."""
    choices = [range(UNITS) if uses else [0] for uses in users]
    ways = np.array(list(itertools.product(*choices)))
    return ways[(ways + 1) @ users == UNITS * any(users)]


def best_on_grid(slot):
    """The best decision on the grid. The servers' budgets and the cache must not be limits."""
    isds = range(len(slot.isds))
    tables = {(isd, site): task_table(slot, isd, site) for isd in isds for site in (LOCAL, MBS, 0)}
    best_s, best = np.inf, None
    for sites in map(np.array, itertools.product((LOCAL, MBS, 0), repeat=len(isds))):
        ways = [
            divisions(users) for users in (sites != LOCAL, sites == MBS, sites == MBS, sites == 0)
        ]
        picks = np.indices([len(each) for each in ways]).reshape(4, -1)
        up, hop, mbs, uav = (each[pick] for each, pick in zip(ways, picks, strict=True))
        units = np.stack([up, hop, mbs + uav])
        cost_s = sum(tables[isd, sites[isd]][0][tuple(units[:, :, isd])] for isd in isds)
        if cost_s.min() < best_s:
            best_s, best = cost_s.min(), (sites, units[:, cost_s.argmin()].T)
    sites, units = best
    points = [tables[isd, sites[isd]][1][tuple(units[isd])] for isd in isds]
    settings = np.array([np.array(settings_grid(slot, isd))[:, points[isd]] for isd in isds]).T
    shares = (units[:, [0, 1, 1, 2]] + 1) / UNITS
    return Decision(slot.uavs.xy_m, next_caches(slot, sites), sites, shares, None, None, *settings)
