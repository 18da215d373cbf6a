# @package _global_
# Errors in the estimate of the channel, without a safety margin on the deadlines.
figure: costs
scenario:
  slots: 20
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: jc5a,psca,ebcc,su,ao,lc,ppo,ddpg,dutc
      scenario.channel_error_db: 0,1,3,6
