# Devices take turns, each seeing the others' choices so far.
defaults: [common, _self_]

policy: turns
steps: 40000
evaluate_every: 5000
turns:
  rounds: 3                 # turns of each ISD in a slot
  environments: 64
  gain_scale_s: 0.2         # a turn's reward is linear in its gain below this, and logarithmic above
