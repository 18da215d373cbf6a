_target_: algorithms.EqualShares
