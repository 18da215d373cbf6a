# Settings that bsumm and psca have in common.
backend: ${..backend}
allow_local: true
neighbours: 8                   # how many other UAVs a task may be relayed to, nearest first
penalty: 0.3                    # the paper's sigma, as a fraction of each task's marginal cost
lagrangian_tolerance_s: 1.0e-3  # the paper's epsilon_1
residual_tolerance: 1.0e-3      # the paper's epsilon_2
max_cycles: 500
accepted_gap: 0.025             # the rounding is repeated if its integrality gap is larger
retries: 500                    # the most repeats; fewer above 16 ISDs or below a gap of 0.11
# Limits on the work per slot. They count steps, not time, so that results are reproducible.
# Above 30 ISDs, the next three limits shrink in inverse proportion to the number of ISDs.
slot_cycles: 120000             # after this many cycles, each further solve stops after 20 cycles
retry_solves: 1500
repair_trials: 2000
annealing_sweeps: 1000          # trials per task; used only with equal shares
