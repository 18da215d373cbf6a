seeds: 10            # a number of seeds (3 means the seeds 0, 1 and 2), or a list of seeds
out: null            # the output folder; null: results/<experiment>
add: []              # algorithms to run in addition to those of the experiment
reference: null      # the algorithm that the others are compared with; null: J-C5A, or else the first
certify: false       # true: a lower bound at the chosen UAV positions; flight: also one over all moves
extra_metrics: {}    # your own metrics, as NAME: module.Class; each adds a column own_NAME
export: false        # write every slot and decision under out/export
debug: false         # run your own algorithm in this process, where a debugger can stop it
rerun: false         # run your own code again, even if its episodes are stored
measure_memory: false  # run each job in a fresh process and record its peak memory
timeout_s: 300       # the time limit for one decision, in seconds

weights:             # your own files from `jc5a train`, in place of the shipped ones
  ppo: null
  ddpg: null
  dutc: null
  mappo: null
  maddpg: null
  sac: null
  td3: null
  ppo_priced: null

# For experiment files.
figure: sweep        # the kind of figure to draw; see docs/figures.md
parts: []            # other experiments that this one consists of
