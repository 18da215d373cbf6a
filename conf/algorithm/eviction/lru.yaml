_target_: algorithms.Lru
