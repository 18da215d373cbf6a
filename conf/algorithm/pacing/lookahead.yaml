_target_: jc5a.algorithms.Lookahead
memory: 0.9           # the weight of past demand in the estimate of demand
battery_price: 0.002  # a UAV climbs only if each joule saves at least this many seconds
horizon_slots: 20     # for how many slots a climb is assumed to help, if there is no battery
