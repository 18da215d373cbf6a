defaults: [ddpg, _self_]

approach: dutc
steps: 30000
evaluate_every: 5000
hidden: [64, 64]
action_penalty: 0.05
ddpg:
  warm_up_rows: 2000
  exploring_ratio: 1.0      # UAVs hardly crowd each other
