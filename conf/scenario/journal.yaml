# The journal version's channel and fetch delay.
defaults: [paper, _self_]

channel: probabilistic
fetch_model: task
