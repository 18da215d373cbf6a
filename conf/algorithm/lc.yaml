# Local computing.
_target_: jc5a.algorithms.AllLocal
