# @package _global_
# The leaderboard for scenario=busy, in which looking ahead matters. It is a suite of its own.
# Use add=module.Class to rank your algorithm among the published results.
figure: leaderboard
seeds: [100001, 100002, 100003, 100004, 100005, 100006, 100007, 100008]
published: [jc5a, lc, ils, optimal, lyapunov, priced, ppo_priced, fixed_action]
hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: "[]"
      scenario: busy
