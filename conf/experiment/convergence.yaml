# @package _global_
# The paper's convergence figure, on the first slot of each seed.
figure: convergence
scenario:
  slots: 1
algorithm:
  placement:
    max_cycles: 20000  # so that the largest proximal weight converges too
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a
      algorithm.placement.proximal_weight: 0,0.1,1,10
