"""Each process uses one thread.

Parallel jobs already fill the cores. With one thread, sums do not depend on the number of cores.
"""

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
