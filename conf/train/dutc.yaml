defaults: [common, _self_]

approach: dutc
steps: 30000
evaluate_every: 5000
hidden: [64, 64]
learning_rate: 1.0e-3
final_learning_rate: 5.0e-5
batch_rows: 256
action_penalty: 0.05        # weight of the mean squared output; keeps actions away from their limits
ddpg:
  buffer_rows: 100000
  warm_up_rows: 2000
  updates_per_step: 3       # per slot of all environments together
  target_update: 0.005
  exploring_ratio: 1.0      # all UAVs explore, because they hardly affect each other
  initial_noise: 0.5
  final_noise: 0.25
