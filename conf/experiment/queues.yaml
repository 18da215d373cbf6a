# @package _global_
# Work that carries over between slots. The three parts share their episodes where they can.
parts:
  - queues/load
  - queues/backlog_over_time
  - queues/backlog_v
