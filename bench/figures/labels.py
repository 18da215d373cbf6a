"""The name and unit of each key that a run can sweep."""

SCENARIO_LABELS = {
    "isds": "Number of ISDs",
    "uavs": "Number of UAVs",
    "slots": "Episode length (slots)",
    "slot_s": "Slot length (s)",
    "area_m": "Side of the area (m)",
    "deadline_weight": "Deadline weight (s per s late)",
    "task_probability": "Task probability (per ISD and slot)",
    "task_mbit": "Task size (Mb)",
    "cycles_per_bit": "Task intensity (cycles per bit)",
    "deadline_s": "Deadline (s)",
    "services": "Library size (services)",
    "zipf_exponent": "Zipf exponent",
    "service_mbit": "Service size (Mb)",
    "fetch_mbps": "Fetch rate (Mb/s)",
    "fetch_model": "What a fetch moves",
    "isd_cpu_ghz": "ISD CPU (GHz)",
    "isd_tx_dbm": "ISD transmit power (dBm)",
    "isd_capacitance": "ISD capacitance (J per cycle per Hz\u00b2)",
    "isd_budget_j": "ISD energy budget (J per slot)",
    "uav_cpu_ghz": "Mean UAV CPU (GHz)",
    "uav_cpu_spread_ghz": "Spread of UAV CPU (GHz)",
    "uav_cache": "Mean UAV cache (services)",
    "uav_cache_spread": "Spread of UAV cache (services)",
    "uav_tx_dbm": "UAV transmit power (dBm)",
    "uav_j_per_cycle": "UAV computing energy (J per cycle)",
    "uav_budget_j": "UAV energy budget (J per slot)",
    "uav_xy_m": "UAV start positions (m)",
    "altitude_m": "UAV altitude (m)",
    "max_speed_mps": "Top speed (m/s)",
    "min_separation_m": "Least UAV separation (m)",
    "propulsion": "Propulsion constants",
    "propulsion.blade_w": "Blade profile power (W)",
    "propulsion.induced_w_s_per_m": "Induced power factor (W s/m)",
    "propulsion.induced_m4_per_s4": "Induced velocity term (m\u2074/s\u2074)",
    "propulsion.drag_kg_per_m": "Drag factor (kg/m)",
    "propulsion.tip_speed_mps": "Rotor tip speed (m/s)",
    "mbs_xy_m": "MBS position (m)",
    "mbs_height_m": "MBS height (m)",
    "mbs_cpu_ghz": "MBS CPU (GHz)",
    "mbs_j_per_cycle": "MBS computing energy (J per cycle)",
    "mbs_budget_j": "MBS energy budget (J per slot)",
    "beta0": "Power gain at 1 m (ratio)",
    "path_loss_exponent": "Path loss exponent",
    "noise_w": "Noise power (W)",
    "uplink_mhz": "Uplink bandwidth (MHz per UAV)",
    "relay_mhz": "Relay bandwidth (MHz)",
    "backhaul_mhz": "Backhaul bandwidth (MHz)",
    "channel": "Channel model",
    "line_of_sight": "Line-of-sight constants",
    "line_of_sight.carrier_hz": "Carrier frequency (Hz)",
    "line_of_sight.p1": "Line-of-sight constant p1",
    "line_of_sight.p2": "Line-of-sight constant p2 (per degree)",
    "line_of_sight.los_loss_db": "Excess loss in sight (dB)",
    "line_of_sight.nlos_loss_db": "Excess loss out of sight (dB)",
    "hotspots": "Number of hotspots",
    "hotspot_radius_m": "Hotspot radius (m)",
    "hotspot_period_slots": "Hotspot period (slots)",
    "hotspot_quiet_factor": "Load of a quiet hotspot (ratio)",
    "association": "Association",
    "isd_energy_weight": "Price of ISD energy (s per J)",
    "uav_energy_weight": "Price of UAV energy (s per J)",
    "mbs_energy_weight": "Price of MBS energy (s per J)",
    "uav_mean_budget_j": "Mean UAV energy budget (J per slot)",
    "altitude_range_m": "Range of UAV altitudes (m)",
    "max_climb_mps": "Top climbing speed (m/s)",
    "climb_j_per_m": "Energy of climbing (J per m)",
    "mobility": "Motion of the ISDs",
    "queues": "Queues",
    "partial_offloading": "Partial offloading",
    "cpu_scaling": "CPU frequency scaling",
    "power_control": "Power control",
    "uav_end": "UAV end points",
    "no_fly": "No-fly zones",
    "channel_error_db": "Channel estimation error (dB)",
    "cycles_error": "Error in log cycles (deviation)",
    "estimator": "Estimator",
    "deadline_margin": "Deadline margin (ratio)",
    "arrivals": "Task arrivals",
    "isd_speed_mps": "ISD speed (m/s)",
    "isd_speed_sigma_mps": "Deviation of ISD velocity (m/s)",
    "isd_speed_memory": "Memory of ISD velocity (ratio)",
    "positions": "Table of positions",
    "position_columns": "Columns of the positions",
    "position_units": "Units of the positions",
    "window": "Window on the positions",
    "window.x_m": "Window in x (m)",
    "window.y_m": "Window in y (m)",
    "window.latitude": "Window in latitude (degrees)",
    "window.longitude": "Window in longitude (degrees)",
    "outliers": "Handling of outliers",
    "tasks": "Task trace",
    "task_columns": "Columns of the trace",
    "task_units": "Units of the trace",
    "task_clash": "Handling of clashing tasks",
    "repeated_ids": "Handling of repeated ids",
    "isd_presence": "Presence of ISDs",
    "unusable_rows": "Handling of unusable rows",
    "start_slot": "Start in the trace (slot)",
    "device_ids": "Kind of device ids",
    "service_ids": "Kind of service ids",
    "decimal_mark": "Decimal mark",
    "encoding": "Text encoding",
}

_UNITS = {"s": "s", "ms": "ms", "m": "m", "mps": "m/s", "j": "J", "w": "W", "hz": "Hz", "db": "dB"}


def axis_label(column: str, of_means: bool = False) -> str:
    """An axis's name with its unit. Other keys than the scenario's have theirs in their name."""
    key = column.removeprefix("scenario.")
    if label := SCENARIO_LABELS.get(key):
        first = label[0] if label[1].isupper() else label[0].lower()
        return f"Mean {first}{label[1:]}" if of_means else label
    if key == "algorithm.pacing.v":
        return "Lyapunov's V (J\u00b2 per s)"
    if key == "algorithm.pricing.v":
        return "Lyapunov's V for backlogs (s)"
    group, _, rest = key.partition(".")
    if group in SCENARIO_LABELS:
        return f"{SCENARIO_LABELS[group]}: {rest}"
    *words, last = key.replace("/", ".").rpartition(".")[2].split("_")
    if words and last in _UNITS:
        return f"{' '.join(words).capitalize()} ({_UNITS[last]})"
    return " ".join([*words, last]).capitalize()
