_target_: jc5a.algorithms.EvenPacing
