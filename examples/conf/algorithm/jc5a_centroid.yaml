# The parts that are not named here are J-C5A's own.
_target_: jc5a.algorithms.Alternating
label: J-C5A, centroid flight
trajectory:
  _target_: centroid.Centroid
  eagerness: 0.3
