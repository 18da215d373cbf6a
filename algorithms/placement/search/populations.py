"""A genetic algorithm and a particle swarm, built on pymoo. Neither is from the paper."""

import importlib.util
import math
from abc import abstractmethod
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from jc5a.algorithms.core import AT_HOME, AT_ISD, Options, Planner, part
from jc5a.algorithms.jit import kernel
from jc5a.algorithms.placement.search import moves
from jc5a.algorithms.placement.search.base import RouteSearch, by_local_cost
from jc5a.envs import InputError, Slot
from jc5a.envs.common import Count, Floats, Ints, NonNegative, Positive

# After the UAVs move, the search restarts from the best placement with this fraction of the
# evaluations.
_RESTART_EFFORT = 0.25
_MUTATED_GENES = 2.0
# Scores start in [0, 1] and only their order matters, so the bounds are set far away.
_LARGEST_SCORE = 1e3


@part
class _PopulationSearch(RouteSearch):
    """A search that evaluates a population of placements, each with optimal shares.

    The first population has an all-local placement, a placement on the home UAVs, the best
    placement so far, and random placements.
    """

    evaluations: Annotated[Count, Field(le=10**7)] = 4000
    population: Annotated[Count, Field(ge=4, le=10**4)] = 40

    def __post_init__(self) -> None:
        self.reset(0)

    @abstractmethod
    def _algorithm(self, options: Options, first: Ints) -> tuple[Any, Any]:
        """pymoo's problem and algorithm, starting from these placements."""

    @abstractmethod
    def _decode(self, options: Options, members: Floats) -> Ints:
        """The placement that each member stands for."""

    def reset(self, seed: int) -> None:
        """Restart the random generator and the count of evaluations.

        Args:
            seed: The seed of the generator.
        """
        self._rng, self._evaluated = np.random.default_rng(seed), 0

    def check(self, slot: Slot) -> None:
        """Check that this placement can run.

        Args:
            slot: The slot to solve. Any slot is accepted.

        Raises:
            InputError: If pymoo is not installed.
        """
        if importlib.util.find_spec("pymoo") is None:
            raise InputError(
                "ga and pso need pymoo, which is not installed. "
                'In the folder of the jc5a source, run pip install ".[pymoo]"'
            )

    def diagnostics(self) -> dict[str, float]:
        """Report the work done in the last slot.

        Returns:
            A dictionary in which `evaluations` is the number of placements evaluated.
        """
        return {"evaluations": float(self._evaluated)}

    def _choose(
        self, planner: Planner, uav_xy_m: Floats, options: Options, start: Ints | None
    ) -> Ints:
        self.check(planner.slot)
        if start is None:
            self._evaluated = 0
        if (options.allowed.sum(axis=1) == 1).all():
            return _highest(options, np.zeros((1, *options.allowed.shape))).ravel()
        keys = self._rng.random((self.population, *options.allowed.shape))
        keys[0, :, AT_ISD] = keys[1, :, AT_HOME] = 2.0
        if start is not None:
            keys[2, np.arange(len(start)), start] = 2.0
        problem, algorithm = self._algorithm(options, _highest(options, keys))
        order = by_local_cost(options)
        budget = max(
            int(self.evaluations * (1.0 if start is None else _RESTART_EFFORT)), self.population
        )
        algorithm.setup(
            problem,
            termination=("n_gen", budget // self.population),
            seed=int(self._rng.integers(2**31)),
        )
        best, best_s = options.fallback, math.inf
        while algorithm.has_next():
            members = algorithm.ask()
            placements = self._decode(options, members.get("X"))
            costs_s = _evaluate(options, placements, order)
            if costs_s.min() < best_s:
                best, best_s = placements[costs_s.argmin()], float(costs_s.min())
            self._evaluated += len(members)
            members.set("F", costs_s[:, None])
            algorithm.tell(infills=members)
        return best


@part
class Genetic(_PopulationSearch):
    """A placement by pymoo's genetic algorithm. It needs the `pymoo` extra.

    Each task has one gene, which picks one of the task's allowed routes. Crossover is uniform.

    Attributes:
        evaluations: How many placements the first search of a slot evaluates. Each search after the
            UAVs move evaluates a quarter as many.
        population: The number of placements in a generation.
        neighbours: How many other UAVs a task may be relayed to. The nearest ones are used.
        homes: How many UAVs a task may upload to under free association. The fastest ones are used.
    """

    def _algorithm(self, options: Options, first: Ints) -> tuple[Any, Any]:
        from pymoo.algorithms.soo.nonconvex.ga import GA
        from pymoo.core.problem import Problem
        from pymoo.operators.crossover.ux import UniformCrossover
        from pymoo.operators.mutation.pm import PM

        tasks, rank = len(options.home), options.allowed.cumsum(axis=1)
        genes = (rank[np.arange(tasks), first] - 0.5) / rank[:, -1]
        # Routes have no natural order, so a mutation may pick any of them.
        mutation = PM(prob=1.0, prob_var=min(_MUTATED_GENES / tasks, 0.5), eta=0.01)
        return Problem(n_var=tasks, xl=0.0, xu=1.0), GA(
            pop_size=len(genes),
            sampling=genes,
            crossover=UniformCrossover(),
            mutation=mutation,
            eliminate_duplicates=False,
        )

    def _decode(self, options: Options, members: Floats) -> Ints:
        rank = options.allowed.cumsum(axis=1)
        wanted = np.minimum(members * rank[:, -1], rank[:, -1] - 0.5)
        routes: Ints = (rank > wanted[:, :, None]).argmax(axis=2)
        return routes


@part
class ParticleSwarm(_PopulationSearch):
    """A placement by pymoo's particle swarm optimisation. It needs the `pymoo` extra.

    A particle holds a score for each task and route. Each task takes its allowed route with the
    highest score.

    Attributes:
        inertia: The factor on a particle's previous velocity. Above 1 the swarm keeps exploring,
            and `top_speed` limits the velocity.
        attraction: The weight of the attraction to a particle's own best point, and to the swarm's
            best point.
        top_speed: The largest change of a score in one step. Scores start between 0 and 1.
        evaluations: How many placements the first search of a slot evaluates. Each search after the
            UAVs move evaluates a quarter as many.
        population: The number of particles.
        neighbours: How many other UAVs a task may be relayed to. The nearest ones are used.
        homes: How many UAVs a task may upload to under free association. The fastest ones are used.
    """

    inertia: NonNegative = 1.1
    attraction: NonNegative = 2.0
    top_speed: Positive = 0.2

    def _algorithm(self, options: Options, first: Ints) -> tuple[Any, Any]:
        from pymoo.algorithms.soo.nonconvex.pso import PSO
        from pymoo.core.problem import Problem

        scores = self._rng.random((len(first), *options.allowed.shape))
        np.put_along_axis(scores, first[:, :, None], 1.0, axis=2)
        problem = Problem(n_var=options.allowed.size, xl=-_LARGEST_SCORE, xu=_LARGEST_SCORE)
        return problem, PSO(
            pop_size=len(first),
            sampling=scores.reshape(len(first), -1),
            w=self.inertia,
            c1=self.attraction,
            c2=self.attraction,
            max_velocity_rate=self.top_speed / (2 * _LARGEST_SCORE),
            adaptive=False,
        )

    def _decode(self, options: Options, members: Floats) -> Ints:
        return _highest(options, members.reshape(len(members), *options.allowed.shape))


def _highest(options: Options, scores: Floats) -> Ints:
    routes: Ints = np.where(options.allowed, scores, -np.inf).argmax(axis=2)
    return routes


@kernel
def _evaluate(options: Options, placements: Ints, order: Ints) -> Floats:
    """Repair each placement in place, and return the costs. Tasks are served in `order`."""
    costs_s = np.zeros(len(placements))
    for member in range(len(placements)):
        search, routes = moves.new_search(options, options.fallback), placements[member]
        for task in order:
            route = routes[task]
            if not (
                moves.has_room(options, search, task, route)
                and moves.is_affordable(options, search, task, route)
            ):
                route = moves.cheapest(options, search, task, options.server[task, route])[0]
            if route != moves.NOWHERE:
                moves.assign(options, search, task, route, 1.0)
            routes[task] = search.route[task]
        costs_s[member] = moves.settle(options, search, math.inf, False)
    return costs_s
