defaults:
  - launching
  - settings
  - presentation
  - _self_
  - scenario: paper
  - algorithm: jc5a
  - optional train: ${algorithm}

hydra:
  output_subdir: null
  job:
    name: jc5a
    chdir: false
