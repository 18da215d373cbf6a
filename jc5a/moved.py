"""Where the modules of release 1.0 are now, for programs that imported from them directly."""

_MOVES = (
    ("envs", "envs.common", "arrays atomic errors limits schema"),
    (
        "envs",
        "envs.model",
        "slot decision parameters radio stages energy rules caching referee sites",
    ),
    ("envs", "envs.scenarios", "scenario layout draws seeds episode"),
    ("envs", "envs.rl", "gym_env action observation rendering"),
    (
        "algorithms",
        "algorithms.core",
        "plan protocols options workload budgets flight jit sample",
    ),
    (
        "algorithms.placement",
        "algorithms.placement.relaxed",
        "blocks bsumm multipliers psca relaxation rounding",
    ),
    ("algorithms.placement", "algorithms.placement.search", "descent ils kicks moves packing"),
    ("algorithms", "algorithms.optimal", "exact bound"),
    ("algorithms.cones", "algorithms.optimal", "integer"),
    ("algorithms.learning", "algorithms.training", "trainer vector_env"),
    ("bench", "bench.storage", "store provenance metrics"),
    ("bench", "bench.analysis", "results statistics"),
    ("bench.running", "bench.jobs", "job fingerprint"),
    ("bench.running", "bench.playing", "loading playing worker"),
)
MOVED = {f"{old}.{name}": f"{new}.{name}" for old, new, names in _MOVES for name in names.split()}
MOVED |= {
    "envs.files": "envs.inputs",
    "envs.inputs.files": "envs.inputs",
    "algorithms.part": "algorithms.core.parts",
    "algorithms.placement.repair": "algorithms.core.repairing",
}

RELEASED_CLASSES = frozenset(
    (
        *("Agent", "AllLocal", "Alternating", "Exact", "RandomActions"),
        *("Bsumm", "IteratedLocalSearch", "PenaltySca", "EqualShares", "OptimalShares"),
        *("Hover", "Pilot", "Sca", "LeastDemanded", "Lru"),
    )
)
"""What a config of that release could name as `algorithms.NAME`."""
