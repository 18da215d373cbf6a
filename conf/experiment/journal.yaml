# @package _global_
# The experiments of the paper's journal version, on its channel.
parts:
  - journal/journal_isds
  - journal/journal_compute
  - journal/journal_cache
  - journal/journal_altitude
