# What bsumm and psca share.
backend: ${..backend}
allow_local: true
neighbours: 8                   # how many other UAVs a task may be relayed to, nearest first
penalty: 0.3                    # the paper's sigma, as a fraction of each task's marginal cost
lagrangian_tolerance_s: 1.0e-3  # the paper's epsilon_1
residual_tolerance: 1.0e-3      # the paper's epsilon_2
max_cycles: 500
accepted_gap: 0.025             # a rounding with a wider integrality gap is tried again,
retries: 500                    # at most this often: less above 16 ISDs or under a gap of 0.11
# A slot's effort, in steps so that results repeat. Above 30 ISDs the next three fall in proportion.
slot_cycles: 120000             # after this many cycles, each further solve stops at 20
retry_solves: 1500
repair_trials: 2000
annealing_sweeps: 1000          # trials a task, with equal shares only
