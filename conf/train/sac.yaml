defaults: [turns, _self_]

approach: sac
steps: 20000
evaluate_every: 4000
learning_rate: 1.0e-3
final_learning_rate: 3.0e-5
batch_rows: 256
action_penalty: 0.05        # weight of the mean squared output in the loss
sac:
  buffer_rows: 200000
  warm_up_rows: 10000
  updates_per_step: 1       # per step of all environments together
  target_update: 0.005
