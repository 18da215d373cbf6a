defaults: [turns, _self_]

approach: ppo
learning_rate: 1.5e-3
final_learning_rate: 3.0e-5
batch_rows: 512
action_penalty: 0.05        # weight of the mean squared output; lets exploration reach every site
turns:
  environments: 128
ppo:
  rollout_steps: 32         # per environment
  epochs: 4
  clip_range: 0.2
  gae_lambda: 0.95
  entropy_weight: 0.0
  initial_log_std: -0.9
