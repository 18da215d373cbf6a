"""The search for the control's action."""

import numpy as np
import pytest

from scripts.tune_fixed_action import search


def test_the_search_finds_the_lowest_allowed_point_despite_the_noise_of_the_seeds():
    def cost(action, generation):
        return 100 * (generation % 3) + np.sum((action - [0.5, -0.3, 2.0]) ** 2)

    assert search(cost, np.zeros(3)) == pytest.approx([0.5, -0.3, 1.0], abs=0.1)
