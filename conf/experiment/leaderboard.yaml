# @package _global_
# The leaderboard. Use add=module.Class to rank your algorithm among the published results.
figure: leaderboard
# seeds=N can never select these seeds, so no other experiment has used these episodes.
seeds: [100001, 100002, 100003, 100004, 100005, 100006, 100007, 100008]
# The algorithms with published results. Only `python -m scripts.publish leaderboard` runs them.
published: [
  jc5a, jc5a_2d, psca, ebcc, su, ao, lc, ppo, ddpg, dutc, mappo, maddpg, random,
  greedy, game, ils, lyapunov, optimal, cheapest, follow, climb,
]
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: "[]"
      scenario: paper,hotspots,tight_energy,dynamic
