"""Critics with one value per site, for the methods that follow a critic's gradient.

The highest score picks the site, so the true value is a step function of the scores. The gradient
of a plain critic then carries little information. These critics return the value of the chosen
site, and take the gradient from a softmax over the scores.
"""

from typing import Any

import torch
from stable_baselines3.common.policies import ContinuousCritic
from stable_baselines3.common.torch_layers import create_mlp
from stable_baselines3.sac.policies import SACPolicy
from stable_baselines3.td3.policies import TD3Policy

from jc5a.algorithms.rl import COLUMNS, SITES

_TEMPERATURE = 0.4
# Scale the actions up, so that they are not lost among a hundred other inputs.
_WEIGHT_GAIN, _FLIGHT_GAIN = 4.0, 2.0
_CLOSED_SCORE = -1e3
_IS_ISD = COLUMNS.index("own.is_isd")
_OPEN = [COLUMNS.index(f"site.{site}.open") for site in range(SITES)]


class _SiteValues(torch.nn.Module):
    """A critic with one output per site, and a last output for a UAV's step."""

    def __init__(self, actions: int, hidden: list[int], action_penalty: float) -> None:
        super().__init__()
        self.layers = torch.nn.Sequential(*create_mlp(len(COLUMNS) + actions, SITES + 1, hidden))
        self._action_penalty = action_penalty

    def forward(self, row_and_action: torch.Tensor) -> torch.Tensor:
        row, action = row_and_action[:, : len(COLUMNS)], row_and_action[:, len(COLUMNS) :]
        is_isd, scores, weights = row[:, _IS_ISD, None], action[:, :SITES], action[:, SITES:]
        seen = [row, _FLIGHT_GAIN * scores * (1 - is_isd), _WEIGHT_GAIN * weights * is_isd]
        site_values, uav_value = self.layers(torch.cat(seen, dim=1)).split(SITES, dim=1)
        logits = scores / _TEMPERATURE + _CLOSED_SCORE * (1 - row[:, _OPEN])
        soft = logits.softmax(dim=1)
        slope = ((soft - soft.detach()) * site_values.detach()).sum(dim=1, keepdim=True)
        isd_value = site_values.gather(1, logits.argmax(dim=1, keepdim=True)) + slope
        penalty = self._action_penalty * action.square().mean(dim=1, keepdim=True)
        return torch.where(is_isd > 0, isd_value, uav_value) - penalty


class _WithSiteCritic:
    critic_kwargs: dict[str, Any]

    def __init__(self, *arguments: Any, action_penalty: float = 0.05, **keywords: Any) -> None:
        self._action_penalty = action_penalty
        super().__init__(*arguments, **keywords)

    def make_critic(self, features_extractor: Any = None) -> ContinuousCritic:
        critic: ContinuousCritic = super().make_critic(features_extractor)  # type: ignore[misc]
        (actions,), hidden = critic.action_space.shape or (), self.critic_kwargs["net_arch"]
        for index in range(critic.n_critics if actions >= SITES else 0):
            critic.q_networks[index] = _SiteValues(actions, hidden, self._action_penalty)
            critic.add_module(f"qf{index}", critic.q_networks[index])
        return critic


class RowsTd3Policy(_WithSiteCritic, TD3Policy):
    """A replacement for `"MlpPolicy"` when DDPG or TD3 trains on `RowsEnv`.

    Its critic has one value per site, which gives a useful gradient for the choice of a site.

    Args:
        *arguments: The arguments of stable-baselines3's `TD3Policy`.
        action_penalty: The `action_penalty` of the environment. Pass it in `policy_kwargs`.
        **keywords: The keyword arguments of `TD3Policy`.
    """


class RowsSacPolicy(_WithSiteCritic, SACPolicy):
    """A replacement for `"MlpPolicy"` when SAC trains on `RowsEnv`.

    Its critic has one value per site, which gives a useful gradient for the choice of a site.

    Args:
        *arguments: The arguments of stable-baselines3's `SACPolicy`.
        action_penalty: The `action_penalty` of the environment. Pass it in `policy_kwargs`.
        **keywords: The keyword arguments of `SACPolicy`.
    """
