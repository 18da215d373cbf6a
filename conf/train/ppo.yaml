defaults: [common, _self_]

approach: ppo
steps: 100000
learning_rate: 1.0e-3
final_learning_rate: 5.0e-5
batch_rows: 512
action_penalty: 0.1         # times the mean squared output; keeps every site within reach of the noise
ppo:
  rollout_steps: 32         # per environment
  epochs: 12
  clip_range: 0.2
  gae_lambda: 0.95
  entropy_weight: 0.0
  initial_log_std: -0.9
