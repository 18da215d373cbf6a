# An agent per UAV flies and paces its battery. Meant for scenario=dynamic.
defaults: [common, _self_]

policy: fleet
decides: flight
steps: 20000
evaluate_every: 2000
isds: [20, 30, 30, 40]      # one environment each
uav_cpu_ghz: null
uav_cache: null
uav_mean_budget_j: [140, 170]  # what +experiment=dynamic sweeps

hidden: [64, 64]
discount: 0.9               # a joule spent now is missing later
uav_credit_gain: 10.0
learning_rate: 2.0e-3
final_learning_rate: 1.0e-4
action_penalty: 0.02        # times the mean squared output
