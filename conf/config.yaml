defaults:
  - settings
  - presentation
  - _self_
  - scenario: paper
  - algorithm: jc5a
  - optional train: ${algorithm}
  - override hydra/launcher: joblib
  - override hydra/hydra_logging: none
  - override hydra/job_logging: none

hydra:
  output_subdir: null
  job:
    name: jc5a
    chdir: false
