# How each algorithm appears in every figure and table. An algorithm that is not listed gets a
# style that is derived from its name.
styles:
  jc5a: {label: J-C5A, colour: "#D55E00", marker: o, line: solid}
  psca: {label: P-SCA, colour: "#0072B2", marker: s, line: dashed}
  ebcc: {label: EBCC, colour: "#009E73", marker: ^, line: dashdot}
  su: {label: SU, colour: "#CC79A7", marker: v, line: dotted}
  ao: {label: AO, colour: "#E69F00", marker: D, line: dashed}
  lc: {label: LC, colour: "#555555", marker: x, line: solid}
  ppo: {label: PJO (PPO), colour: "#56B4E9", marker: P, line: dashdot}
  ddpg: {label: DJO (DDPG), colour: "#6A3D9A", marker: <, line: dotted}
  dutc: {label: DUTC, colour: "#8C510A", marker: ">", line: dashed}
  sac: {label: SAC, colour: "#88CCEE", marker: n1, line: dashed}
  td3: {label: TD3, colour: "#661100", marker: n2, line: dashdot}
  mappo: {label: MAPPO, colour: "#DD3497", marker: 3, line: solid}
  maddpg: {label: MADDPG, colour: "#4D9221", marker: 4, line: dashdot}
  random: {label: random (control), colour: "#999999", marker: +, line: dotted}
  ils: {label: ILS (not in the paper), colour: "#000000", marker: "*", line: solid}
  ils_plain: {label: ILS (plain), colour: "#777777", marker: n3, line: dashed}
  ils_full_power: {label: ILS (no power control), colour: "#B35806", marker: n4, line: dotted}
  ils_full_speed: {label: ILS (no CPU scaling), colour: "#1B7837", marker: n5, line: dashdot}
  fixed_fraction: {label: fixed fraction, colour: "#2166AC", marker: n6, line: dotted}
  jc5a_2d: {label: J-C5A (2D), colour: "#F08A5D", marker: ., line: dotted}
  lyapunov: {label: Lyapunov, colour: "#117733", marker: d, line: dashed}
  priced: {label: priced, colour: "#0047AB", marker: "8", line: solid}
  ppo_priced: {label: PPO (prices), colour: "#E7298A", marker: n7, line: dashdot}
  climb: {label: climb (control), colour: "#A6761D", marker: n8, line: dotted}
  follow: {label: follow (control), colour: "#5E4FA2", marker: n9, line: dotted}
  cheapest: {label: cheapest (control), colour: "#66A61E", marker: n10, line: dotted}
  fixed_action: {label: fixed action (control), colour: "#7570B3", marker: n11, line: dotted}
  exact: {label: exact, colour: "#B2182B", marker: h, line: solid}
  optimal: {label: optimal placement, colour: "#882255", marker: H, line: dashdot}
  greedy: {label: greedy, colour: "#999933", marker: X, line: dotted}
  game: {label: game, colour: "#44AA99", marker: p, line: dashdot}
  ga: {label: GA, colour: "#332288", marker: 1, line: dashed}
  pso: {label: PSO, colour: "#AA4499", marker: 2, line: dotted}

# The role of each algorithm in the comparisons and in the tests of the paper's claims.
roles:
  proposed: jc5a
  baselines: [psca, ebcc, su, ao, lc, ppo, ddpg, dutc]
  worst: lc
  cache_sensitive: ao
  optimum: exact
