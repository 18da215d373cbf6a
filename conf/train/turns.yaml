# The devices decide one after another. Each device sees the choices that the others have made.
defaults: [common, _self_]

policy: turns
mix: [paper, paper, hotspots, tight_energy, tight_energy, dynamic]  # a repeat counts twice
steps: 40000
evaluate_every: 10000
turns:
  rounds: 3                 # how often each ISD decides in one slot
  environments: 64
  gain_scale_s: 0.2         # a step's reward is linear in the cost saved up to this, then logarithmic
