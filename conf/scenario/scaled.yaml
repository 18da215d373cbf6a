# The paper's density of devices at any size. The UAVs form a square grid. Each UAV covers a 500 m
# cell with about 28 ISDs. The resources that all UAVs share grow with the number of cells.
# The values here are assumed: the paper does not give them.
defaults: [paper, _self_]

isds: 1000
uavs: ${grid_uavs:${.isds},28}
area_m: ${grid_side_m:${.uavs},500}
mbs_budget_j: ${times:${.uavs},25}
