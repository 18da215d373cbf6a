# Training settings that all agents have in common. A step is one slot of one environment.
policy: shared              # turns, shared, mlp, fleet or prices: see docs/learning.md
decides: everything         # or sites, or flight; see algorithm.rest_by
seed: 0
evaluate_every: 10000       # steps between validations and checkpoints
validation_seeds: 2         # validation episodes for each number of ISDs
tensorboard: false          # also log to out/tensorboard

# Each episode comes from one of these presets. If you choose a scenario or set a scenario key,
# training uses only your scenario instead.
mix: []

# Training covers these ranges. If you set the scenario key of the same name, training uses your
# value instead.
isds: [10, 20, 30, 40, 50]
uav_cpu_ghz: [10, 30]       # drawn anew each episode
uav_cache: [2, 12]
uav_mean_budget_j: null     # a range, for a scenario with batteries; null: the scenario's own

hidden: [128, 128]
discount: 0.0               # tasks do not queue, and the rewards already value moves and evictions
cost_scale_s: 1.0           # shared and mlp: a task's reward is -ln(1 + its marginal cost / this)
uav_credit_gain: 3.0        # shared and fleet: a UAV's reward per second of delay that it saves
