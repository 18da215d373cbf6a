"""What every trainer does, whichever library it learns with."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import torch

from jc5a.algorithms.alternating import Alternating
from jc5a.algorithms.core import Algorithm
from jc5a.algorithms.rl import (
    Actor,
    Agent,
    Pilot,
    Tensors,
    TrainSettings,
    WeightsInfo,
    ranges_over,
)
from jc5a.envs import Episode, Scenario, Sizes
from jc5a.envs.rl import WiderOptions

Solver = Callable[[], Alternating]
"""A function that makes a solver. Each environment needs its own, because solvers keep state."""


class Learner(ABC):
    """The base class of the trainers. Training runs in segments, one per call of `train_until`.

    Each segment gets its own seed, so a resumed run gives the same result as an uninterrupted run.
    """

    def __init__(
        self, settings: TrainSettings, scenarios: Sequence[Scenario], solver: Solver
    ) -> None:
        torch.set_num_threads(1)
        self._settings, self._solver = settings, solver
        self.steps = 0
        """Slots played so far, over all environments."""
        self.environment_s = 0.0
        self.on_slot: Callable[[int], None] = lambda steps: None
        slot, policy = Episode(scenarios[0], 0, "training").slot, settings.policy
        decides = "flight" if settings.approach == "dutc" else settings.decides
        controls: Any = "all" if decides == "everything" else decides
        used = [WiderOptions.of(Episode(each, 0, "training").slot) for each in scenarios]
        wider = WiderOptions(*map(any, zip(*used, strict=True)))
        self._info = WeightsInfo(
            method=settings.method,
            controls="prices" if policy == "prices" else controls,
            policy=policy,
            sizes=Sizes.of(slot) if policy == "mlp" else None,
            wider=wider if policy in ("mlp", "turns") else WiderOptions(),
            rounds=settings.turns.rounds if settings.turns and policy == "turns" else None,
            period=settings.prices.period if settings.prices and policy == "prices" else None,
            seed=settings.seed,
            steps=0,
            trained_on=ranges_over(scenarios, settings.swept),
        )

    @abstractmethod
    def train_until(self, steps: int) -> None:
        """Train until `steps` slots have been played in total."""

    @abstractmethod
    def losses(self) -> dict[str, float]:
        """Return the losses and other figures of the last update."""

    @abstractmethod
    def _actor_modules(self) -> Iterable[torch.nn.Module]:
        """The layers that give the deterministic action, in order."""

    @abstractmethod
    def _networks(self) -> torch.nn.Module: ...

    @abstractmethod
    def _optimisers(self) -> list[torch.optim.Optimizer]: ...

    def actor(self, **provenance: Any) -> Actor:
        """Return a NumPy copy of the current policy."""
        layers = tuple(
            (layer.weight.detach().double().numpy(), layer.bias.detach().double().numpy())
            for layer in self._actor_modules()
            if isinstance(layer, torch.nn.Linear)
        )
        return Actor(self._info.model_copy(update={"steps": self.steps, **provenance}), layers)

    def algorithm(self) -> Algorithm:
        """Return the current policy as an algorithm that can be scored."""
        settings = self._settings
        if settings.approach == "dutc":
            return Alternating(trajectory=Pilot(self.actor()))
        return Agent(settings.approach, self.actor(), self._solver())

    def state(self) -> Tensors:
        """Return the arrays needed to resume training. Subclasses add their own."""
        networks = self._networks().state_dict()
        state = {
            f"policy/{key}": value.numpy()
            for key, value in networks.items()
            if torch.is_tensor(value)
        }
        for index, optimiser in enumerate(self._optimisers()):
            for parameter, moments in optimiser.state_dict()["state"].items():
                for key, value in moments.items():
                    state[f"optimiser{index}/{parameter}/{key}"] = value.numpy()
        return state

    def restore(self, state: Tensors, steps: int) -> None:
        """Continue from a `state` that was taken after this many steps."""
        self.steps = steps
        for key, value in self._networks().state_dict().items():
            if torch.is_tensor(value):
                value.copy_(torch.tensor(state[f"policy/{key}"]).reshape(value.shape))
        for index, optimiser in enumerate(self._optimisers()):
            moments: dict[int, dict[str, torch.Tensor]] = {}
            for key in (key for key in state if key.startswith(f"optimiser{index}/")):
                _, parameter, name = key.split("/")
                moments.setdefault(int(parameter), {})[name] = torch.tensor(state[key])
            optimiser.load_state_dict({**optimiser.state_dict(), "state": moments})

    def _annealed(self, first: float, last: float) -> float:
        return float(np.interp(self.steps / max(self._settings.steps, 1), [0, 1], [first, last]))

    def _learning_rate(self) -> float:
        return self._annealed(self._settings.learning_rate, self._settings.final_learning_rate)


def drawn_scenario(
    scenario: Scenario, settings: TrainSettings, rng: np.random.Generator
) -> Scenario:
    """The scenario at a random point of the swept ranges."""
    point = {key: float(rng.uniform(*bounds)) for key, bounds in settings.swept.items()}
    return scenario.model_copy(update=point)


def exploration(shape: tuple[int, ...], deviation: float, exploring_ratio: float) -> np.ndarray:
    """Return full Gaussian noise for a random fraction of the devices, and a tenth for the rest.

    If all devices explored at once, they would overload the pools. The actor would then learn to
    keep every task local.
    """
    exploring = np.random.random((*shape[:-1], 1)) < exploring_ratio
    return np.random.normal(0.0, deviation, shape) * np.where(exploring, 1.0, 0.1)
