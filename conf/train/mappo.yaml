defaults: [fleet, _self_]

approach: mappo
batch_rows: 400
ppo:
  rollout_steps: 100        # per environment
  epochs: 8
  clip_range: 0.2
  gae_lambda: 0.7
  entropy_weight: 0.0
  initial_log_std: -0.7
