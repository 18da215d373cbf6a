# @package _global_
# End points and no-fly zones.
parts:
  - mission/mission_paths
  - mission/mission_speed
  - mission/round_trip
