defaults: [columns, _self_]

_target_: jc5a.algorithms.ParticleSwarm
evaluations: 4000  # per slot, and a quarter as many after each flight
population: 40
inertia: 1.1       # above 1, so that top_speed keeps the swarm exploring
attraction: 2.0    # to a particle's own best, and to the swarm's
top_speed: 0.2     # per score and step
