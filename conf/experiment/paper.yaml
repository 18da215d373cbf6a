# @package _global_
# All of the paper's experiments.
parts: [isd_sweep, compute_sweep, cache_sweep, convergence, trajectory]
