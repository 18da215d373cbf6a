seeds: 10            # a count (0, 1, ...) or a list
out: null            # results/<experiment> unless given
add: []              # algorithms to compare besides the experiment's own
reference: null      # the algorithm that differences are taken from; null: J-C5A, or else the first
certify: false       # add each slot's gap to the lower bound
extra_metrics: {}    # NAME: module.Class; each gives a column own_NAME
export: false        # write every slot and decision under out/export
debug: false         # run your own algorithm in this process, where a debugger can stop it
rerun: false         # run your own code again, even if its episodes are stored
measure_memory: false  # run each job in a fresh process and record its peak memory
timeout_s: 300       # the longest that one decision may take

weights:             # your own files from `jc5a train`, in place of the shipped ones
  ppo: null
  ddpg: null
  dutc: null
  mappo: null
  maddpg: null
  sac: null
  td3: null

# For experiment files.
figure: sweep        # docs/figures.md lists the kinds
parts: []            # other experiments that this one consists of
