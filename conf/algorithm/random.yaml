# A control for the learning agents. It takes uniformly random actions, which are decoded in the
# same way as an agent's actions.
_target_: jc5a.algorithms.RandomActions
