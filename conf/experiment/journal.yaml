# @package _global_
# The experiments of the paper's journal version, with the channel model of that version.
parts:
  - journal/journal_isds
  - journal/journal_compute
  - journal/journal_cache
  - journal/journal_altitude
