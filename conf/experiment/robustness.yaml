# @package _global_
# The paper's algorithms, when they decide on estimates.
parts:
  - robustness/channel_error
  - robustness/channel_error_margin
  - robustness/cycles_error
  - robustness/cycles_error_margin
