# What every approach's training shares. A step is one slot of one environment.
policy: shared              # shared: one network for any size; mlp: one for this scenario's sizes
seed: 0
evaluate_every: 10000       # steps between validations and checkpoints
validation_seeds: 2         # episodes per environment

# The swept ranges. A scenario key that you override is trained at your value instead.
isds: [10, 20, 30, 40, 50]  # one environment each
uav_cpu_ghz: [10, 30]       # drawn anew each episode
uav_cache: [2, 12]

hidden: [128, 128]
discount: 0.0               # tasks do not queue, and the credit already values moves and evictions
cost_scale_s: 1.0           # a task's reward is -ln(1 + its marginal cost / this)
uav_credit_gain: 3.0        # a UAV's reward per second of delay that it saves
