"""What BSUMM and P-SCA share: relax, reach whole choices in their own way, repair, report."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from jc5a.algorithms.allocation import EqualShares, with_optimal_shares
from jc5a.algorithms.core import (
    Backend,
    Effort,
    Options,
    Plan,
    Planner,
    part,
    repair,
)
from jc5a.algorithms.placement.relaxed.annealing import anneal
from jc5a.algorithms.placement.relaxed.iterate import Iterate
from jc5a.algorithms.placement.relaxed.relaxation import BlockRelaxation, Relaxation, Settings
from jc5a.algorithms.placement.relaxed.rounding import Rerounding
from jc5a.envs import Slot
from jc5a.envs.common import Count, Floats, Fraction, Index, Ints, Positive
from jc5a.envs.inputs import PAPER_ISDS

_WHOLE = 0.95
_PAPER_CHOICES = 180
# Where so many tasks must all be offloaded, the usual penalty leaves the cycles swinging.
_STIFFENED_ISDS, _STIFFENING = 300, 3.0
_FULL_RETRY_ISDS = 16
_FULL_RETRY_GAP = 0.11


@dataclass
class _Progress:
    """What one round of a slot leaves to the next."""

    slot: Slot
    cycles: Effort
    solves: Effort
    """For retries."""
    trials: Effort
    """For repair."""
    root: Iterate | None = None
    """The relaxation's solution, before any rounding."""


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
    accepted_gap: Fraction = 0.025
    retries: Index = 500
    slot_cycles: Index = 120_000
    retry_solves: Index = 1500
    repair_trials: Index = 2000
    annealing_sweeps: Annotated[Index, Field(le=10**7)] = 1000

    def __post_init__(self) -> None:
        self._figures: dict[str, float] = {}
        self._curves: dict[str, list[float]] = {}
        self._progress: _Progress | None = None

    @abstractmethod
    def _blocks(self) -> tuple[float, bool]:
        """The proximal weight, and whether there is a block per home UAV."""

    @abstractmethod
    def _make_whole(self, options: Options, relaxation: Relaxation, fraction: Floats) -> Ints:
        """One column per task."""

    def relax(
        self, options: Options, earlier: Iterate | None = None, cycles: Effort | None = None
    ) -> Relaxation:
        """SP1' in the chosen back end. The fast one goes on from an `earlier` round's solution."""
        if self.backend == "cvxpy":
            from jc5a.algorithms.reference import ConeRelaxation

            return ConeRelaxation(options)
        proximal_weight, distributed = self._blocks()
        # The tolerances are for the paper's 30 ISDs; both rules sum over all tasks.
        size = max(len(options.home) / PAPER_ISDS, 1.0)
        forced = not self.allow_local and len(options.home) > _STIFFENED_ISDS
        settings = Settings(
            proximal_weight=proximal_weight,
            penalty=self.penalty * (_STIFFENING if forced else 1.0),
            lagrangian_tolerance_s=self.lagrangian_tolerance_s * size,
            residual_tolerance=self.residual_tolerance * size,
            max_cycles=self.max_cycles,
            distributed=distributed,
        )
        return BlockRelaxation(options, settings, earlier, cycles or Effort())

    def place(self, planner: Planner, uav_xy_m: Floats, best: Plan | None) -> Ints:
        """Solve SP1 at these positions."""
        options = planner.options(uav_xy_m, self.neighbours, self.allow_local)
        if not isinstance(planner.allocation, EqualShares):
            return self._round(planner, uav_xy_m, options, best is None, self.retries)
        # The relaxation presumes optimal shares, so for equal ones it gives only a start.
        sites = best.sites if best else self._round(planner, uav_xy_m, options, True, 0)
        kept = options.site == sites[:, None]
        start = np.where(kept.any(axis=1), kept.argmax(axis=1), options.fallback)
        return options.sites(anneal(options, start, self.annealing_sweeps, best is not None))

    def _round(
        self, planner: Planner, uav_xy_m: Floats, options: Options, first: bool, retries: int
    ) -> Ints:
        """Relax, round and repair. `first` is true in a slot's first round."""
        progress = self._progress
        if first or progress is None or progress.slot is not planner.slot:
            size = max(options.site.size / _PAPER_CHOICES, 1.0)
            progress = self._progress = _Progress(
                slot=planner.slot,
                cycles=Effort(self.slot_cycles / size),
                solves=Effort(self.retry_solves / size),
                trials=Effort(self.repair_trials / size),
            )
        relaxation = self.relax(options, progress.root, progress.cycles)
        fraction, relaxed_s = relaxation.solve(options.allowed, np.zeros(options.site.shape))
        if isinstance(relaxation, BlockRelaxation):
            progress.root = relaxation.state.copy()
            if first:
                self._figures["cycles"] = len(relaxation.history)
                self._figures["unconverged_ratio"] = float(not relaxation.converged)
                tasks = max(int(np.count_nonzero(planner.slot.tasks.bits)), 1)
                self._curves["lagrangian_per_task_s"] = (relaxation.history / tasks).tolist()
        # Roundings are judged as SP1 states its cost, with optimal shares, whatever the loop uses.
        judge = with_optimal_shares(planner, self.backend)
        plan = judge(uav_xy_m, options.sites(self._make_whole(options, relaxation, fraction)))
        plan = repair(judge, options, plan, effort=progress.trials)
        if first or plan.overrun_j > 0:
            self._figures["retried_ratio"] = float(
                _gap(relaxed_s, _grounded_s(plan)) > self.accepted_gap
            )
            if retries and self._figures["retried_ratio"]:
                plan = self._round_again(judge, options, relaxation, plan, relaxed_s, progress)
        if first:
            late_s = (plan.delay_s - options.deadline_s).max()
            self._figures["integrality_gap"] = _gap(relaxed_s, plan.cost_s - plan.flight_s)
            self._figures["rounding_ratio"] = (
                relaxed_s / (relaxed_s + max(float(late_s), 0.0)) if relaxed_s > 0 else 1.0
            )
        if judge is planner or isinstance(planner.allocation, EqualShares):
            return plan.sites
        return repair(planner, options, planner(uav_xy_m, plan.sites), effort=progress.trials).sites

    def _round_again(
        self,
        judge: Planner,
        options: Options,
        relaxation: Relaxation,
        plan: Plan,
        relaxed_s: float,
        progress: _Progress,
    ) -> Plan:
        """Retry while the integrality gap is too wide to accept, and the longer the wider it is."""
        rerounding = Rerounding(options, relaxation, _WHOLE, progress.root)
        # A retry costs about the square of the size, and large systems round well anyway.
        most = self.retries * min(_FULL_RETRY_ISDS / len(options.home), 1.0) ** 2
        for done in range(self.retries if most >= 1 else 0):
            gap, to_beat_s = (
                _gap(relaxed_s, _grounded_s(plan)),
                _grounded_s(plan) * (1 - self.accepted_gap),
            )
            warranted = gap > self.accepted_gap and done < most * (gap / _FULL_RETRY_GAP) ** 3
            if not warranted or progress.solves.spent or rerounding.exhausted(to_beat_s):
                break
            if (columns := rerounding.attempt(to_beat_s, progress.solves)) is not None:
                trial = judge(plan.uav_xy_m, options.sites(columns))
                if trial.cost_s < plan.merit[1]:
                    trial = repair(judge, options, trial, effort=progress.trials)
                    plan = trial if trial.beats(plan) else plan
        return plan

    def diagnostics(self) -> dict[str, float]:
        """Of the slot's first round: cycles to converge, and the integrality gap in two forms."""
        return self._figures

    def traces(self) -> dict[str, list[float]]:
        """The Lagrangian after each cycle of the slot's first solve."""
        return self._curves


def _grounded_s(plan: Plan) -> float:
    """A plan's priced cost without its flight, as the relaxation counts."""
    return plan.merit[1] - plan.flight_s


def _gap(relaxed_s: float, rounded_s: float) -> float:
    return 1 - relaxed_s / rounded_s if rounded_s else 0.0
