# The paper's devices and tasks in the extended model, which is closer to the problem that many
# other papers study. The values here are assumed: the paper does not give them.
defaults: [paper, _self_]

slots: 100
channel: urban
mobility: gauss_markov
association: free
altitude_range_m: [100, 300]
uav_mean_budget_j: 160.0  # hovering takes 168.5 J, so the UAVs have to keep moving
