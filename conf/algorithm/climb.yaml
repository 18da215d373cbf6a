# The control of mappo and maddpg: a fixed rule with their observations and actions. Each UAV climbs
# and flies towards its uploads. The components of J-C5A decide the rest.
_target_: jc5a.algorithms.Climb
