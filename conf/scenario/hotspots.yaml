# Clustered ISDs whose demand shifts every 10 slots, so that flying matters.
# The values here are assumed: the paper does not give them.
defaults: [paper, _self_]

hotspots: 6
