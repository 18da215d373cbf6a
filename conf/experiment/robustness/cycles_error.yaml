# @package _global_
# Errors in the estimate of the tasks' cycles, without a safety margin on the deadlines.
figure: costs
scenario:
  slots: 20
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,psca,ebcc,su,ao,lc,ppo,ddpg,dutc
      scenario.cycles_error: 0,0.1,0.2,0.4
