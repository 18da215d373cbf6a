"""What BSUMM and P-SCA share: relax, reach whole choices in their own way, repair, report."""

from abc import ABC, abstractmethod
from typing import Annotated

import numpy as np
from pydantic import Field

from algorithms.options import Options, build_options
from algorithms.part import part
from algorithms.placement.relaxation import BlockRelaxation, Relaxation, Settings
from algorithms.placement.repair import repair
from algorithms.plan import Plan, Planner
from algorithms.protocols import Backend
from envs.arrays import Floats, Ints
from envs.schema import Count, Index, Positive


@part
class RelaxedPlacement(ABC):
    """A placement that starts from the solution of SP1'."""

    backend: Backend = "fast"
    allow_local: bool = True
    neighbours: Index = 8
    penalty: Positive = 0.3
    lagrangian_tolerance_s: Positive = 1e-3
    residual_tolerance: Positive = 1e-3
    max_cycles: Annotated[Count, Field(le=10**7)] = 500

    def __post_init__(self) -> None:
        self._figures: dict[str, float] = {}
        self._curves: dict[str, list[float]] = {}

    @abstractmethod
    def _blocks(self) -> tuple[float, bool]:
        """The proximal weight, and whether there is a block per home UAV."""

    @abstractmethod
    def _make_whole(self, options: Options, relaxation: Relaxation, fraction: Floats) -> Ints:
        """One column per task."""

    def relax(self, options: Options) -> Relaxation:
        """SP1' in the chosen back end."""
        if self.backend == "cvxpy":
            from algorithms.cones.placement import ConeRelaxation

            return ConeRelaxation(options)
        proximal_weight, distributed = self._blocks()
        # The tolerances are for the paper's 30 ISDs; both rules sum over all tasks.
        size = max(len(options.home) / 30, 1.0)
        tolerances = self.lagrangian_tolerance_s * size, self.residual_tolerance * size
        settings = Settings(proximal_weight, self.penalty, *tolerances, self.max_cycles, distributed)
        return BlockRelaxation(options, settings)

    def place(self, planner: Planner, uav_xy_m: Floats, best: Plan | None) -> Ints:
        """Solve SP1 at these positions."""
        options = build_options(planner.slot, uav_xy_m, self.neighbours, self.allow_local)
        relaxation = self.relax(options)
        fraction, relaxed_s = relaxation.solve(options.allowed, np.zeros(options.site.shape))
        if best is None and isinstance(relaxation, BlockRelaxation):
            self._figures["cycles"] = len(relaxation.history)
            self._figures["unconverged_ratio"] = float(not relaxation.converged)
            tasks = max(int(planner.slot.tasks.present.sum()), 1)
            self._curves["lagrangian_per_task_s"] = (relaxation.history / tasks).tolist()
        sites = options.sites(self._make_whole(options, relaxation, fraction))
        plan = repair(planner, options, planner(uav_xy_m, sites))
        if best is None:
            late_s = (plan.leg_s.sum(axis=1) + plan.workload.fixed_s - options.deadline_s).max()
            rounded = plan.cost_s > 0
            self._figures["integrality_gap"] = 1 - relaxed_s / plan.cost_s if rounded else 0.0
            self._figures["rounding_ratio"] = (
                relaxed_s / (relaxed_s + max(float(late_s), 0.0)) if rounded else 1.0
            )
        return plan.sites

    def diagnostics(self) -> dict[str, float]:
        """Of the slot's first round: cycles to converge, and the integrality gap in two forms."""
        return self._figures

    def traces(self) -> dict[str, list[float]]:
        """The Lagrangian after each cycle of the slot's first solve."""
        return self._curves
