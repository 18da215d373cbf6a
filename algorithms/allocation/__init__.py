"""SP2: bandwidth and CPU shares for a fixed placement."""
