# Local computing.
_target_: algorithms.AllLocal
