# An agent sets the prices on queued work, and the algorithm in algorithm.rest_by decides each slot.
defaults: [common, _self_]

approach: ppo_priced
policy: prices
mix: [busy]
steps: 384000
evaluate_every: 96000
validation_seeds: 8
uav_cpu_ghz: null
uav_cache: null

hidden: [8]
discount: 0.95              # per action; queued work delays the tasks of later slots
learning_rate: 8.0e-3
final_learning_rate: 8.0e-4
batch_rows: 48
action_penalty: 0.0
prices:
  period: 200               # the number of slots for which an action holds
  environments: 16
  twins: 8                  # at most this many environments play the same episodes, and are compared
ppo:
  rollout_steps: 3          # actions per environment
  epochs: 3
  clip_range: 0.2
  gae_lambda: 0.8
  entropy_weight: 0.0
  initial_log_std: -1.3
