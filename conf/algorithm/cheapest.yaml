# The control of ppo and ddpg: a fixed rule with their observations and actions. Each ISD takes the
# site that it observes to be the cheapest.
_target_: jc5a.algorithms.Cheapest
