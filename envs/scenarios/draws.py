"""The random draws of an episode: its devices, and the tasks of each slot.

Each kind of draw has its own random stream, and takes one row of numbers per device. A sweep
therefore changes only the swept parameter. For example, the first 10 ISDs of a scenario with
20 ISDs are the same as the ISDs of the scenario with 10.
"""

import numpy as np

from jc5a.envs.common import Floats, Ints, Part, replace_unchecked, squared_distances
from jc5a.envs.model import Isds, Tasks, Uavs
from jc5a.envs.scenarios.arrivals import (
    Arrivals,
    Bursts,
    Demand,
    FromTrace,
    Independent,
    OwnArrivals,
)
from jc5a.envs.scenarios.layout import Layout
from jc5a.envs.scenarios.motion import AlongTracks, Devices, GaussMarkov, Motion, OwnMotion
from jc5a.envs.scenarios.presence import is_present
from jc5a.envs.scenarios.scenario import Scenario
from jc5a.envs.scenarios.seeds import Split, stream


def _between(bounds: tuple[float, float], uniform: Floats) -> Floats:
    return bounds[0] + (bounds[1] - bounds[0]) * uniform


def _around(mean: float, spread: float, uniform: Floats) -> Floats:
    return mean + min(spread, mean) * (1 - 2 * uniform)


def _watts(dbm: Floats) -> Floats:
    return 10 ** (dbm / 10 - 3)


class Draws:
    """The ISDs, starting UAVs and tasks that belong to one seed."""

    def __init__(self, scenario: Scenario, layout: Layout, seed: int, split: Split) -> None:
        self._scenario, self._layout, self._name = scenario, layout, (split, seed)
        popularity = np.arange(1.0, scenario.services + 1) ** -scenario.zipf_exponent
        self._popularity_cdf = np.cumsum(popularity / popularity.sum())[:-1]
        self._rows = self._sample_rows()
        self.uavs = self._draw_uavs()
        self._motion, self._arrivals = self._choose_motion(), self._choose_arrivals()
        self.isds, deadline_s, self._hotspot = self._draw_isds()
        zeros = np.zeros(len(self.isds))
        self._no_tasks = Tasks(zeros, zeros, zeros.astype(np.int64), deadline_s)

    def isd_xy_m(self, slot_index: int, last_xy_m: Floats) -> Floats:
        """The ISDs' positions in a slot after the first. Call it once per slot, in order."""
        if self._motion is None:
            return last_xy_m
        rng = stream(*self._name, "motion", slot_index)
        return self._motion.move(self._devices(slot_index, last_xy_m), rng)

    def tasks(self, slot_index: int, xy_m: Floats | None = None) -> Tasks:
        """The tasks of one slot, which depend on no decision. Call it once per slot, in order."""
        scenario = self._scenario
        uniform = stream(*self._name, "tasks", slot_index).random((len(self.isds), 4))
        lottery, for_bits, for_cycles, for_service = uniform.T
        probability = np.full(len(self.isds), scenario.task_probability)
        service = self._popularity_cdf.searchsorted(for_service, side="right").astype(np.int64)
        if scenario.hotspots:
            # In each period, a new half of the hotspots is busy and other services are popular.
            period = slot_index // scenario.hotspot_period_slots
            order = stream(*self._name, "busy", period).permutation(scenario.hotspots)
            probability[order[self._hotspot] >= scenario.hotspots / 2] *= (
                scenario.hotspot_quiet_factor
            )
            service = (service + period * max(scenario.services // 4, 1)) % scenario.services
        drawn = replace_unchecked(
            self._no_tasks,
            bits=1e6 * _between(scenario.task_mbit, for_bits),
            cycles_per_bit=_between(scenario.cycles_per_bit, for_cycles),
            service=service,
            deadline_s=self._no_tasks.deadline_s,
        )
        devices = self._devices(slot_index, self.isds.xy_m if xy_m is None else xy_m)
        demand = Demand(devices, scenario.services, drawn, probability, lottery)
        if scenario.isd_presence == "always" or not isinstance(self._motion, AlongTracks):
            return self._arrive(demand)
        present = is_present(self._motion.tracks, self._rows, self._motion.start + slot_index)
        # A trace without devices gives its tasks to the lowest lottery numbers.
        lottery = np.where(present, lottery, np.nextafter(1, 0))
        tasks = self._arrive(demand._replace(probability=probability * present, lottery=lottery))
        return replace_unchecked(tasks, bits=np.where(present, tasks.bits, 0.0))

    def _arrive(self, demand: Demand) -> Tasks:
        if isinstance(self._arrivals, Independent | FromTrace):
            return self._arrivals.tasks(demand)  # They need no stream, which is slow to create.
        slot_index = demand.devices.slot_index
        return self._arrivals.tasks(demand, stream(*self._name, "arrivals", slot_index))

    def _devices(self, slot_index: int, xy_m: Floats) -> Devices:
        return Devices(
            slot_index=slot_index,
            slot_s=self._scenario.slot_s,
            area_m=self._layout.area_m,
            xy_m=xy_m,
            group=self._hotspot.copy() if self._scenario.hotspots else np.arange(len(xy_m)),
        )

    def _choose_arrivals(self) -> Arrivals:
        if isinstance(component := self._scenario.arrivals, Part):
            return OwnArrivals(component.build("scenario.arrivals", "tasks"))
        if self._scenario.arrivals == "bursts":
            return Bursts()
        trace = self._layout.trace
        return Independent() if trace is None else FromTrace(trace, self._rows)

    def _choose_motion(self) -> Motion | None:
        scenario, layout = self._scenario, self._layout
        if layout.positions and (tracks := layout.positions.tracks):
            return AlongTracks(tracks, self._rows, layout.tracks_start, layout.origin_m)
        if isinstance(scenario.mobility, Part):
            return OwnMotion(scenario.mobility.build("scenario.mobility", "move"))
        if scenario.mobility == "gauss_markov":
            return GaussMarkov(
                speed_mps=scenario.isd_speed_mps,
                sigma_mps=scenario.isd_speed_sigma_mps,
                memory=scenario.isd_speed_memory,
            )
        return None

    def _sample_rows(self) -> Ints:
        """The row of the positions table for each ISD. Without a table, the ISD's own index."""
        isds, positions = self._layout.isds, self._layout.positions
        if positions is None:
            return np.arange(isds)
        if self._scenario.isds is None:
            return positions.rows
        return stream(*self._name, "sample").permutation(positions.rows)[:isds]

    def _draw_uavs(self) -> Uavs:
        scenario, count = self._scenario, self._scenario.uavs
        for_cpu, for_power, for_cache = stream(*self._name, "uavs").random((count, 3)).T
        sizes = np.rint(_around(scenario.uav_cache, scenario.uav_cache_spread, for_cache))
        mean_j = scenario.uav_mean_budget_j
        return Uavs(
            xy_m=self._layout.uav_xy_m,
            cpu_hz=1e9 * _around(scenario.uav_cpu_ghz, scenario.uav_cpu_spread_ghz, for_cpu),
            tx_w=_watts(_between(scenario.uav_tx_dbm, for_power)),
            cache_size=sizes.astype(np.int64),
            caches=tuple(tuple(range(min(int(size), scenario.services))) for size in sizes),
            j_per_cycle=np.full(count, scenario.uav_j_per_cycle),
            budget_j=np.full(count, scenario.uav_budget_j),
            energy_weight=np.full(count, scenario.uav_energy_weight),
            battery_j=None if mean_j is None else np.full(count, self._layout.slots * mean_j),
            end_xy_m=self._layout.uav_end_xy_m,
        )

    def _draw_isds(self) -> tuple[Isds, Floats, Ints]:
        scenario, layout, count = self._scenario, self._layout, self._layout.isds
        uniform = stream(*self._name, "isds").random((count, 5))
        for_x, for_y, for_cpu, for_power, for_deadline = uniform.T
        values = {
            "cpu": 1e9 * _between(scenario.isd_cpu_ghz, for_cpu),
            "power": _watts(_between(scenario.isd_tx_dbm, for_power)),
            "deadline": _between(scenario.deadline_s, for_deadline),
            "budget": np.full(count, scenario.isd_budget_j),
        }
        xy_m = np.column_stack([for_x, for_y]) * layout.area_m
        hotspot = np.arange(count) % max(scenario.hotspots, 1)
        if scenario.hotspots:
            centres = stream(*self._name, "hotspots").random((scenario.hotspots, 2)) * layout.area_m
            scatter = stream(*self._name, "scatter").normal(size=(count, 2))
            xy_m = np.clip(centres[hotspot] + scenario.hotspot_radius_m * scatter, 0, layout.area_m)
        if (positions := layout.positions) is not None:
            kept = np.searchsorted(positions.rows, self._rows)
            xy_m = positions.xy_m[kept] - layout.origin_m
            if isinstance(self._motion, AlongTracks):
                xy_m = self._motion.xy_m(0)
            if scenario.hotspots:
                hotspot = squared_distances(xy_m, centres).argmin(axis=1)
            for name, column in positions.per_device.items():
                values[name] = np.where(np.isnan(column[kept]), values[name], column[kept])
        isds = Isds(
            xy_m=xy_m,
            home=squared_distances(xy_m, layout.uav_xy_m).argmin(axis=1),
            cpu_hz=values["cpu"],
            tx_w=values["power"],
            capacitance=np.full(count, scenario.isd_capacitance),
            budget_j=values["budget"],
            energy_weight=np.full(count, scenario.isd_energy_weight),
        )
        return isds, values["deadline"], hotspot
