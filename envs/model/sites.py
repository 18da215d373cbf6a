"""The four kinds of site, as tables and pictures name them."""

from typing import NamedTuple

import numpy as np

from jc5a.envs.common import Ints
from jc5a.envs.model.decision import IDLE, LOCAL, MBS


class SiteKind(NamedTuple):
    """A kind of site, with the words and the colour that show it."""

    name: str
    label: str
    colour: str


SITE_KINDS = (
    SiteKind("local", "local", "#E69F00"),
    SiteKind("home_uav", "home UAV", "#0072B2"),
    SiteKind("other_uav", "other UAV", "#009E73"),
    SiteKind("mbs", "MBS", "#CC79A7"),
    SiteKind("idle", "no task", "#BBBBBB"),
)


def site_kinds(sites: Ints, home: Ints) -> Ints:
    """Each ISD's index into `SITE_KINDS`."""
    return np.select([sites == LOCAL, sites == home, sites == MBS, sites == IDLE], [0, 1, 3, 4], 2)
