_target_: jc5a.algorithms.Follow
