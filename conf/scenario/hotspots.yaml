# Clustered ISDs whose demand shifts every 10 slots, so that flying matters. All assumed.
defaults: [paper, _self_]

hotspots: 6
