# @package _global_
# The episode suite: add=module.Class places your algorithm among the published rows.
figure: leaderboard
# Beyond the reach of any count, so that no other experiment has met these episodes.
seeds: [100001, 100002, 100003, 100004, 100005, 100006, 100007, 100008]
# Whom `python -m scripts.publish leaderboard` runs. No other command runs them.
published: [
  jc5a, jc5a_2d, psca, ebcc, su, ao, lc, ppo, ddpg, dutc, mappo, maddpg, random,
  greedy, game, ils, lyapunov, optimal,
]
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: "[]"
      scenario: paper,hotspots,tight_energy,dynamic
