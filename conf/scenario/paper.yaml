# The paper's scenario. A value marked [paper] comes from the paper. A value marked [assumed] is our
# choice, and docs/model.md gives the reason.
# A range [low, high] is sampled uniformly. Write one number instead of a range to fix the value.
# An ISD is a ground device that has tasks. The MBS is the macro base station.
isds: null                    # [paper] null: 30, or as many as your files hold
uavs: 4                       # [paper]
slots: null                   # [paper] null: 50, or the length of your trace or tracks
slot_s: 1.0                   # [paper]
area_m: null                  # [paper] null: [1000, 1000], or the box around your positions
deadline_weight: 10.0         # [assumed] seconds of cost per second late

task_probability: 1.0         # [assumed] per ISD and slot
task_mbit: [0.5, 3.0]         # [paper] 1e6 bits, per task
cycles_per_bit: [300, 600]    # [paper] per task
deadline_s: [0.5, 1.0]        # [paper] per ISD

services: 20                  # [assumed] size of the library
zipf_exponent: 0.8            # [assumed] of the services' popularity
service_mbit: 2.0             # [assumed]
fetch_mbps: 18.0              # [assumed]
fetch_model: service          # [paper] a cache miss fetches the service's size; task: the task's size

isd_cpu_ghz: [0.5, 1.0]       # [paper]
isd_tx_dbm: [10, 20]          # [paper]
isd_capacitance: 1.0e-28      # [assumed] J per cycle per Hz squared
isd_budget_j: 1.0             # [assumed] per slot

uav_cpu_ghz: 17.5             # [paper] the mean
uav_cpu_spread_ghz: 2.5       # [paper] above and below the mean; reduced if a CPU could be negative
uav_cache: 7.5                # [paper] the mean, in services; each draw is rounded
uav_cache_spread: 2.5         # [paper] as for the CPU
uav_tx_dbm: [20, 23]          # [paper]
uav_j_per_cycle: 1.0e-9       # [assumed]
uav_budget_j: 1500.0          # [assumed] per slot, flight included
uav_xy_m: null                # [paper] null: the centres of an even grid, which are the paper's four
altitude_m: 100.0             # [paper]
max_speed_mps: 50.0           # [paper]
min_separation_m: 10.0        # [paper]
propulsion:                   # [assumed] the usual rotary-wing constants
  blade_w: 79.86
  induced_w_s_per_m: 21.9926
  induced_m4_per_s4: 263.767
  drag_kg_per_m: 0.0092426
  tip_speed_mps: 120.0

mbs_xy_m: null                # [assumed] null: the centre
mbs_height_m: 25.0            # [paper]
mbs_cpu_ghz: 20.0             # [paper]
mbs_j_per_cycle: 1.0e-9       # [assumed]
mbs_budget_j: 100.0           # [assumed] per slot

beta0: 1.0e-5                 # [paper] power gain at 1 m
path_loss_exponent: 2.0       # [paper] eta in the paper's table
noise_w: 1.0e-12              # [paper]
uplink_mhz: 15.0              # [paper] per UAV
relay_mhz: 10.0               # [paper] for the whole cluster
backhaul_mhz: 5.0             # [paper] for the whole cluster
channel: free_space           # [paper] or probabilistic, suburban, urban, dense_urban, high_rise, module.Class
line_of_sight:                # [assumed] used only by the probabilistic channel
  carrier_hz: 2.0e+9
  p1: 10.0
  p2: 0.6                     # per degree
  los_loss_db: 1.0
  nlos_loss_db: 20.0

# The extended model. These options are not in the paper, and are off by default.
# docs/extended-model.md explains them.
association: fixed            # the home UAV of an ISD: fixed, nearest, or free (the decision chooses)
isd_energy_weight: 0.0        # seconds of cost per joule
uav_energy_weight: 0.0        # flight included
mbs_energy_weight: 0.0
uav_mean_budget_j: null       # a battery of this many joules times the number of slots
altitude_range_m: null        # [low, high]; null: the UAVs stay at altitude_m
max_climb_mps: 10.0           # up or down
climb_j_per_m: 20.0           # descending costs no energy
mobility: none                # or gauss_markov, or module.Class
isd_speed_mps: [0.0, 1.0]     # the mean speed, per ISD or hotspot
isd_speed_sigma_mps: 2.0      # the standard deviation around it, per axis
isd_speed_memory: 0.9         # the fraction of the velocity that carries over to the next slot
queues: false                 # true: unfinished work carries over, and later tasks wait for it
partial_offloading: false     # true: a task may be split between its ISD and one other site
cpu_scaling: false            # true: an ISD may compute below its highest frequency
power_control: false          # true: an ISD may send below its highest power
uav_end: null                 # start, or one [x, y] per UAV: where the UAVs must be at the end
no_fly: []                    # up to 32 zones, each {xy_m: [x, y], radius_m: r}
channel_error_db: 0.0         # the deviation of the error in the gains that algorithms see
cycles_error: 0.0             # the deviation of the error in the logarithm of a task's cycles
estimator: null               # or module.Class, which decides what algorithms see
deadline_margin: 0.0          # algorithms see each deadline shortened by this fraction
arrivals: null                # or bursts, or module.Class; docs/own-parts.md explains classes of your own

# Not in the paper, and off by default. docs/own-scenarios.md and docs/tables.md explain them.
hotspots: 0                   # clusters of ISDs, half of them busy at a time
hotspot_radius_m: 30.0        # standard deviation around each centre
hotspot_period_slots: 10      # how often the busy clusters and popular services change
hotspot_quiet_factor: 0.1     # multiplies the task probability in the quiet clusters

positions: null               # a table of ISDs or of their tracks; docs/tables.md lists the formats
position_columns: {x: null, y: null, latitude: null, longitude: null, id: null, slot: null, time: null, cpu: null, power: null, budget: null, deadline: null}
position_units: {x: null, y: null, time: null, cpu: null, power: null, budget: null, deadline: null}
window: {x_m: null, y_m: null, latitude: null, longitude: null}  # each [low, high]
outliers: refuse              # or drop, or keep
repeated_ids: refuse          # an id on several rows without times: refuse, or first (keep its first row)
isd_presence: always          # or during_track: an ISD has tasks only from its first row to its last

tasks: null                   # a CSV or Excel trace
task_columns: {slot: null, time: null, device: null, size: null, cycles: null, service: null, deadline: null}
task_units: {time: null, size: null, cycles: null, deadline: null}
task_clash: refuse            # two tasks of one device in one slot: refuse, or defer the later task
start_slot: 0                 # where to start in the trace or tracks; first: at the first task, or
                              # at the first position if there is no trace
device_ids: null              # numbers or names; null: numbers, if all are numbers under 20,000
service_ids: null             # numbers or names; null: names, if none is a number
unusable_rows: refuse         # a row with a blank or impossible value: refuse, or drop
decimal_mark: null            # point or comma, for a table that does not show which
encoding: null                # of a table that is not Unicode, such as gbk; null: Windows-1252
