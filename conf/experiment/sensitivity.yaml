# @package _global_
# The parameters that the paper omits, varied one at a time.
parts:
  - sensitivity/deadline_weight
  - sensitivity/fetch_delay
  - sensitivity/library_size
  - sensitivity/zipf_exponent
