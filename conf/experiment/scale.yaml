# @package _global_
# Decision time and memory as the system grows.
defaults:
  - override /scenario: scaled

figure: scale
seeds: 5
certify: true
measure_memory: true
scenario:
  slots: 4
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,ils
      scenario.isds: 10,30,100,300,1000
