# These choices are not in config.yaml, because Hydra would then ignore an experiment's own choice.
defaults:
  - override /hydra/launcher: joblib
  - override /hydra/hydra_logging: none
  - override /hydra/job_logging: none
