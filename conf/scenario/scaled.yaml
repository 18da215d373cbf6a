# The paper's density at any size: a square grid of UAVs, each over a 500 m cell with about
# 28 ISDs. What the whole cluster shares grows with the number of cells. All assumed.
defaults: [paper, _self_]

isds: 1000
uavs: ${grid_uavs:${.isds},28}
area_m: ${grid_side_m:${.uavs},500}
mbs_budget_j: ${times:${.uavs},25}
