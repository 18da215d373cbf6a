# Energy budgets that are small enough to limit the decisions. The values here are assumed.
defaults: [paper, _self_]

isd_budget_j: 0.06   # rules out the largest tasks on the fastest ISDs
uav_budget_j: 173.0  # hovering takes 168.5 J, so a UAV cannot both fly fast and compute
mbs_budget_j: 2.0    # enough for about two tasks
