# The price of work is factor * (tasks per second) * backlog.
_target_: jc5a.algorithms.ExpectedDelay
band_factor: 12.0  # for the uplink, relay and backhaul bands
cpu_factor: 2.7    # for the CPUs of the UAVs and the MBS
local_factor: 1.0  # for the CPUs of the ISDs
memory: 0.99       # the fraction of the measured rates that each slot keeps
