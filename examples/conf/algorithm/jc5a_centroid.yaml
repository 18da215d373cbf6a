# J-C5A with the trajectory from centroid.py. All other components keep J-C5A's defaults.
_target_: jc5a.algorithms.Alternating
label: J-C5A, centroid flight
trajectory:
  _target_: centroid.Centroid
  eagerness: 0.3
