# The UAVs cross the area from west to east, past a no-fly zone. The values here are assumed.
defaults: [paper, _self_]

uav_xy_m: [[50, 200], [50, 400], [50, 600], [50, 800]]
uav_end: [[950, 200], [950, 400], [950, 600], [950, 800]]
no_fly: [{xy_m: [500, 500], radius_m: 180}]
association: nearest  # the UAVs travel far, so a fixed home UAV would soon be out of range
