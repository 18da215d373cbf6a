_target_: jc5a.algorithms.Lookahead
memory: 0.9           # how much of the demand seen so far each slot keeps
battery_price: 0.002  # the seconds that a joule has to save to be spent on climbing
horizon_slots: 20     # how long a climb is taken to serve, where no battery shows the slots left
