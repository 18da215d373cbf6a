defaults: [turns, _self_]

approach: ddpg
steps: 24000
evaluate_every: 8000
learning_rate: 1.0e-3
final_learning_rate: 3.0e-5
batch_rows: 256
action_penalty: 0.3         # weight of the mean squared output; keeps actions away from their limits
ddpg:
  buffer_rows: 200000
  warm_up_rows: 10000
  updates_per_step: 1       # per step of all environments together
  target_update: 0.005
  exploring_ratio: 0.5      # the fraction of devices with full noise; the others get a tenth of it
  initial_noise: 0.3
  final_noise: 0.15
