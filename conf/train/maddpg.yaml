defaults: [fleet, _self_]

approach: maddpg
learning_rate: 1.0e-3
batch_rows: 512
ddpg:
  buffer_rows: 100000
  warm_up_rows: 3200
  updates_per_step: 1       # per slot of all environments together
  target_update: 0.02
  exploring_ratio: 1.0
  initial_noise: 0.5
  final_noise: 0.2
