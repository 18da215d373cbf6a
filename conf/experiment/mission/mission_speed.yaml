# @package _global_
# Faster UAVs need less time for the crossing, so they can stay longer where they are useful.
defaults:
  - override /scenario: mission

figure: costs
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,su,ppo,dutc,ils
      scenario.max_speed_mps: 20,30,50
