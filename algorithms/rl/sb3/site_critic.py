"""Critics with a value for each site, for the methods that follow a critic's gradient.

The highest score picks a site, so the true value is a step in the scores, and a plain critic's
gradient says little. Here the value is that of the winning site, and a softmax gives the gradient.
"""

from typing import Any

import torch
from stable_baselines3.common.policies import ContinuousCritic
from stable_baselines3.common.torch_layers import create_mlp
from stable_baselines3.sac.policies import SACPolicy
from stable_baselines3.td3.policies import TD3Policy

from jc5a.algorithms.rl import COLUMNS, SITES

_TEMPERATURE = 0.4
# A few small actions would be lost among a hundred inputs.
_CLAIM_GAIN, _FLIGHT_GAIN = 4.0, 2.0
_CLOSED_SCORE = -1e3
_IS_ISD = COLUMNS.index("own.is_isd")
_OPEN = [COLUMNS.index(f"site.{site}.open") for site in range(SITES)]


class _SiteValues(torch.nn.Module):
    """An output per site, and a last one for a UAV's row."""

    def __init__(self, actions: int, hidden: list[int], action_penalty: float) -> None:
        super().__init__()
        self.layers = torch.nn.Sequential(*create_mlp(len(COLUMNS) + actions, SITES + 1, hidden))
        self._action_penalty = action_penalty

    def forward(self, row_and_action: torch.Tensor) -> torch.Tensor:
        row, action = row_and_action[:, : len(COLUMNS)], row_and_action[:, len(COLUMNS) :]
        is_isd, scores, claims = row[:, _IS_ISD, None], action[:, :SITES], action[:, SITES:]
        seen = [row, _FLIGHT_GAIN * scores * (1 - is_isd), _CLAIM_GAIN * claims * is_isd]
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
    """In place of "MlpPolicy", for DDPG and TD3 on `RowsEnv`. It takes its `action_penalty`."""


class RowsSacPolicy(_WithSiteCritic, SACPolicy):
    """In place of "MlpPolicy", for SAC on `RowsEnv`. It takes its `action_penalty`."""
