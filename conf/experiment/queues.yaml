# @package _global_
# Work that carries over between slots. The parts share their episodes where they can.
parts:
  - queues/load
  - queues/backlog_over_time
  - queues/backlog_v
  - queues/backlog_v_heavy
