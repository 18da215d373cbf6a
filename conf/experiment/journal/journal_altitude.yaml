# @package _global_
# The journal's Fig. 7: flight at a fixed altitude compared with flight in three dimensions.
defaults:
  - override /scenario: journal

figure: altitude
scenario:
  altitude_range_m: [100, 300]  # assumed: the journal gives none
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,jc5a_2d
      scenario.uav_cpu_ghz: 10,15,20,25,30
