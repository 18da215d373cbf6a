"""The shared policy's view: a row per ISD and per UAV, so one network fits any size.

A row holds its device's own features and sums over its group and over the whole system.
"""

import numpy as np

from jc5a.envs.common import Floats
from jc5a.envs.rl import LOG_RANGE, Action, Observation

ROW_INPUTS = 28
ROW_OUTPUTS = 10

# Columns of a row's output. UAV rows give other meanings to the last five.
_LOCAL, _MBS, _HOME, _OTHER = range(4)
_CLAIMS = [4, 5, 5, 6]
VELOCITY = slice(5, 7)
_QUERY = slice(7, 10)

_TYPICAL_GROUP = 7.5
_OFFSET_GAIN = 4.0


class Rows:
    """One observation as network inputs: the ISDs' rows, then the UAVs'."""

    def __init__(self, seen: Observation) -> None:
        self._seen = seen
        self.isds, self.uavs = seen.home.shape
        self._home = seen.home.argmax(axis=1)
        self.has_task = seen.isd[:, 0] > 0
        members = seen.home.T * seen.isd[:, 0]
        # Logarithms of the local, uplink, home CPU, backhaul and MBS times, and the deadline.
        own = LOG_RANGE * seen.isd[:, [3, 4, 5, 6, 7, 9]]
        roots = np.exp(own[:, :4] / 2)
        sums = members @ np.column_stack([seen.isd[:, 0], roots])
        group = np.log((sums + 1) / _TYPICAL_GROUP)
        self._load = group[:, 3]
        self._relay = LOG_RANGE * seen.relay
        hardware = LOG_RANGE * seen.uav[:, 4:6]

        self.inputs = np.zeros((self.isds + self.uavs, ROW_INPUTS))
        isd, uav = self.inputs[: self.isds], self.inputs[self.isds :]
        isd[:, 0] = 1.0
        isd[:, 1:7] = own
        isd[:, 7] = own[:, 0] - own[:, 5]
        isd[:, 8] = 2 * (seen.cached * seen.home).sum(axis=1) - 1
        isd[:, 9] = 2 * (seen.cached > seen.home).any(axis=1) - 1
        isd[:, 10:17] = np.hstack([group, hardware])[self._home]
        isd[:, 17:19] = np.log((sums.sum(axis=0)[[0, 4]] + 1) / (4 * _TYPICAL_GROUP))
        isd[:, 19] = self._load.min()
        isd[:, 20] = np.where(np.eye(self.uavs), -1.0, self._relay).max(axis=1)[self._home]
        isd[~self.has_task] = 0.0

        pull = members @ (roots[:, 1:2] * seen.isd[:, 1:3]) / (sums[:, 2:3] + 1e-9)
        uav[:, 21] = 1.0
        uav[:, 22:24] = 3 * _OFFSET_GAIN * pull
        uav[:, 24:26] = _OFFSET_GAIN * seen.uav[:, 2:4]
        uav[:, 26] = group[:, 0]
        uav[:, 27] = hardware[:, 1]
        self.inputs.clip(-3.0, 3.0, out=self.inputs)

    def action(self, outputs: Floats) -> Action:
        """Spread the network's outputs over the environment's action.

        Two choices are among a number of things that depends on the scenario: which other UAV,
        and which services to keep. For those a row gives weights for the candidates' features.
        """
        seen, isd, uav = self._seen, outputs[: self.isds], outputs[self.isds :]
        holds, near, unloaded = isd[:, _QUERY].T[:, :, None]
        appeal = holds * seen.cached + near * self._relay[self._home] - unloaded * self._load
        other = np.where(seen.home, -np.inf, appeal).argmax(axis=1)
        site = np.full((self.isds, 2 + self.uavs), -1.0)
        site[:, :2] = isd[:, [_LOCAL, _MBS]]
        site[np.arange(self.isds), 2 + other] = isd[:, _OTHER]
        site[np.arange(self.isds), 2 + self._home] = isd[:, _HOME]

        services = seen.recency.shape[1]
        recent, wanted, popular = uav[:, _QUERY].T[:, :, None]
        demand, rank = seen.demand.sum(axis=0) / self.uavs, 1 - np.arange(services) / services
        keep = (recent * seen.recency + wanted * demand + popular * rank) / 3
        return Action(site, isd[:, _CLAIMS], uav[:, VELOCITY], keep)

    def in_use(self, outputs: Floats) -> Floats:
        """The outputs that act on something, as one flat array."""
        isd, uav = outputs[: self.isds][self.has_task], outputs[self.isds :, VELOCITY.start :]
        return np.concatenate([isd.ravel(), uav.ravel()])
