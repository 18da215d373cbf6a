# @package _global_
# The paper's scenario, with and without a return to the start.
figure: costs
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,su
      scenario.uav_end: null,start
