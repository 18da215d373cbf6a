"""The steps that BSUMM and P-SCA share: relax, round, repair and report."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from jc5a.algorithms.allocation import EqualShares, with_optimal_shares
from jc5a.algorithms.core import (
    NONE,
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
# When more tasks than this must all be offloaded, the usual penalty is too weak and the iterates
# oscillate.
_STIFFENED_ISDS, _STIFFENING = 300, 3.0
_FULL_RETRY_ISDS = 16
_FULL_RETRY_GAP = 0.11


@dataclass
class _Progress:
    """The state that is kept between the rounds of one slot."""

    slot: Slot
    cycles: Effort
    solves: Effort
    """The solves that are left for retries."""
    trials: Effort
    """The trials that are left for repairs."""
    root: Iterate | None = None
    """The relaxation's solution, before any rounding."""


@part
class RelaxedPlacement(ABC):
    """The base class of `Bsumm` and `PenaltySca`.

    The placement first solves SP1', in which a task may be split between sites. It then rounds the
    solution to one site per task, and repairs the result if an energy budget is exceeded. Under
    `EqualShares`, the rounded placement is only the starting point for simulated annealing.

    Work is limited in steps, not in seconds, so results repeat on any machine. `slot_cycles`,
    `retry_solves` and `repair_trials` are limits for one slot of the paper's size (30 ISDs). A
    slot with more than 180 routes (ISDs times sites) gets proportionally lower limits.

    Attributes:
        backend: `"fast"` uses the built-in solver. `"cvxpy"` uses the slower reference solver.
        allow_local: Whether a task may run on its own ISD.
        neighbours: How many other UAVs a task may be relayed to. The nearest ones are used.
        penalty: The penalty of the augmented Lagrangian (the paper's sigma), as a fraction of each
            task's marginal cost.
        lagrangian_tolerance_s: The largest change of the Lagrangian in one cycle, in seconds, at
            which a solve may stop (the paper's epsilon_1).
        residual_tolerance: The largest constraint residual at which a solve may stop (the paper's
            epsilon_2). Above 30 ISDs, both tolerances grow with the number of ISDs.
        max_cycles: The maximum number of cycles in one solve. A cycle updates every block once.
        accepted_gap: The largest integrality gap that is accepted without a retry. The gap is `1 -
            relaxed cost / rounded cost`.
        retries: The maximum number of further roundings. Fewer are made above 16 ISDs, or when the
            gap is below 0.11.
        slot_cycles: After this many cycles in a slot, each further solve stops at 20 cycles.
        retry_solves: The maximum number of solves that the retries of a slot may use.
        repair_trials: The maximum number of placements that the repairs of a slot may try.
        annealing_sweeps: The number of annealing trials per task. Only `EqualShares` uses it.
    """

    handles: ClassVar[frozenset[str]] = NONE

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
        """Return the proximal weight, and whether each home UAV has its own block."""

    @abstractmethod
    def _make_whole(self, options: Options, relaxation: Relaxation, fraction: Floats) -> Ints:
        """Round the fractions to one route per task."""

    def relax(
        self, options: Options, earlier: Iterate | None = None, cycles: Effort | None = None
    ) -> Relaxation:
        """Set up the relaxed problem SP1' in the chosen back end.

        Args:
            options: The routes of every task.
            earlier: The solution of an earlier round of the same slot. The fast back end starts
                from it.
            cycles: The cycles that the fast back end may still use. `None` means no limit.

        Returns:
            The problem. Call its `solve` method to get the solution.
        """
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
        """Choose a site for each task at the given UAV positions (SP1).

        Args:
            planner: Evaluates placements in the current slot.
            uav_xy_m: The UAVs' horizontal positions in metres, of shape `(uavs, 2)`.
            best: The best plan of this slot so far, or `None` in the slot's first round.

        Returns:
            The site of each task, of shape `(isds,)`. A site is a UAV's index, `LOCAL`, `MBS`, or
            `IDLE` for an ISD with no task.
        """
        options = planner.options(uav_xy_m, self.neighbours, self.allow_local)
        if not isinstance(planner.allocation, EqualShares):
            return self._round(planner, uav_xy_m, options, best is None, self.retries)
        # The relaxation assumes optimal shares. Under equal shares it is only a starting point.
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
        # SP1 defines its cost with optimal shares, so roundings are always compared with them.
        judge = with_optimal_shares(planner, self.backend)
        plan = judge(uav_xy_m, options.sites(self._make_whole(options, relaxation, fraction)))
        plan = repair(judge, options, plan, effort=progress.trials)
        if first or plan.overrun_j > 0:
            self._figures["retried_ratio"] = float(
                _gap(relaxed_s, _cost_without_flight_s(plan)) > self.accepted_gap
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
        """Round again while the integrality gap is too large. A larger gap gets more retries."""
        rerounding = Rerounding(options, relaxation, _WHOLE, progress.root)
        # A retry takes time quadratic in the size, and large systems round well anyway.
        most = self.retries * min(_FULL_RETRY_ISDS / len(options.home), 1.0) ** 2
        for done in range(self.retries if most >= 1 else 0):
            gap, to_beat_s = (
                _gap(relaxed_s, _cost_without_flight_s(plan)),
                _cost_without_flight_s(plan) * (1 - self.accepted_gap),
            )
            warranted = gap > self.accepted_gap and done < most * (gap / _FULL_RETRY_GAP) ** 3
            if not warranted or progress.solves.spent or rerounding.exhausted(to_beat_s):
                break
            if (routes := rerounding.attempt(to_beat_s, progress.solves)) is not None:
                trial = judge(plan.uav_xy_m, options.sites(routes))
                if trial.cost_s < plan.merit[1]:
                    trial = repair(judge, options, trial, effort=progress.trials)
                    plan = trial if trial.beats(plan) else plan
        return plan

    def diagnostics(self) -> dict[str, float]:
        """Return figures about the first round of the last slot.

        Returns:
            A dictionary with these keys. Only the fast back end gives the first two.

            - `cycles`: the number of cycles in the first solve.
            - `unconverged_ratio`: 1 if that solve did not converge, and 0 otherwise.
            - `retried_ratio`: 1 if the gap exceeded `accepted_gap`, and 0 otherwise. A later round
              that exceeds an energy budget also sets it.
            - `integrality_gap`: `1 - relaxed cost / rounded cost`.
            - `rounding_ratio`: `relaxed cost / (relaxed cost + largest lateness)`.
        """
        return self._figures

    def traces(self) -> dict[str, list[float]]:
        """Return the convergence curve of the last slot's first solve.

        Returns:
            A dictionary with the key `lagrangian_per_task_s`. Its value lists the Lagrangian after
            each cycle, in seconds per task. The `"cvxpy"` back end gives no curve.
        """
        return self._curves


def _cost_without_flight_s(plan: Plan) -> float:
    """Return a plan's penalised cost without flight, which the relaxation also leaves out."""
    return plan.merit[1] - plan.flight_s


def _gap(relaxed_s: float, rounded_s: float) -> float:
    return 1 - relaxed_s / rounded_s if rounded_s else 0.0
