defaults: [columns, _self_]

_target_: jc5a.algorithms.ParticleSwarm
evaluations: 4000  # per slot; a quarter as many each time that the UAV positions change
population: 40
inertia: 1.1       # above 1, so the swarm keeps exploring; top_speed limits its speed
attraction: 2.0    # towards the best position of the particle and of the swarm
top_speed: 0.2     # the largest change of one coordinate in one step
