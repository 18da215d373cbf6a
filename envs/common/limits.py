"""Limits on the size of input, so that no input can exhaust time or memory."""

MAX_ISDS = 20_000
MAX_UAVS = 256
MAX_DRAWN_UAVS = 5_000  # Scenarios with more than MAX_UAVS ran in earlier releases.
MAX_ZONES = 32
MAX_SLOTS = 100_000
MAX_SERVICES = 1_000_000
MAX_HOTSPOTS = 1_000_000
MAX_TABLE_ROWS = 1_000_000
MAX_TABLE_BYTES = 64 * 2**20
MAX_JSON_BYTES = 16 * 2**20
MAX_YAML_BYTES = 2**18
MAX_YAML_NODES = 20_000
MAX_NESTING = 32

# Physical quantities stay within these, so that their products stay finite.
SMALLEST = 1e-40
LARGEST = 1e20
