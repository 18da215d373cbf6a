# The control of ppo_priced: a fixed rule with its actions. The rule takes one tuned action in every
# period, and ils decides each slot at the prices of that action.
_target_: jc5a.algorithms.FixedAction
