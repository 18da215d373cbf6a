"""The names and colours of the kinds of site, for tables and figures."""

from typing import NamedTuple

import numpy as np

from jc5a.envs.common import Ints
from jc5a.envs.model.decision import IDLE, LOCAL, MBS


class SiteKind(NamedTuple):
    """A kind of site, with its label and its colour in figures."""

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
    local, home_uav, other_uav, mbs, idle = range(len(SITE_KINDS))
    kinds = np.where(sites == home, home_uav, other_uav)
    for site, kind in ((LOCAL, local), (MBS, mbs), (IDLE, idle)):
        kinds[sites == site] = kind
    return kinds
