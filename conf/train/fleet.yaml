# Each UAV has an agent, which decides its flight and how fast it uses its battery.
# Use these settings with scenario=dynamic.
defaults: [common, _self_]

policy: fleet
decides: flight
steps: 20000
evaluate_every: 2000
isds: [20, 30, 30, 40]      # one environment for each entry
uav_cpu_ghz: null
uav_cache: null
uav_mean_budget_j: [140, 170]  # the range that +experiment=dynamic sweeps

hidden: [64, 64]
discount: 0.9               # energy that is used now is not available later
uav_credit_gain: 10.0
learning_rate: 2.0e-3
final_learning_rate: 1.0e-4
action_penalty: 0.02        # weight of the mean squared output in the loss
