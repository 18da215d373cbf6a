const { replays, kinds } = JSON.parse(document.getElementById("replay-data").textContent);
const [picker, slider, readout, map, chart] = ["episode", "slot", "status", "map", "altitude"].map(
  (name) => document.getElementById(`replay-${name}`));
const UAV_COLOURS = ["#000000", "#D55E00", "#6A3D9A", "#008B8B", "#8C510A", "#E7298A"];
const TRAIL_SLOTS = 10;
const colourOf = (uav) => UAV_COLOURS[uav % UAV_COLOURS.length];

function shape(tag, attributes, owner = map, text = "") {
  const element = document.createElementNS(map.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  owner.append(element);
}

function drawAltitudes(altitudes, slot) {
  chart.replaceChildren();
  chart.style.display = altitudes ? "" : "none";
  if (!altitudes) return;
  const all = altitudes.flat();
  const low = Math.floor(all.reduce((a, b) => Math.min(a, b)));
  const high = Math.ceil(all.reduce((a, b) => Math.max(a, b)));
  const x = (at) => 50 + (240 * at) / (altitudes.length - 1);
  const y = (metres) => 170 - (140 * (metres - low)) / (high - low);
  const label = (words, left, top, anchor) =>
    shape("text", { x: left, y: top, "text-anchor": anchor, "font-size": 10 }, chart, words);
  label("Altitude after each slot", 170, 16, "middle");
  for (const metres of [low, high]) label(`${metres} m`, 45, y(metres) + 3, "end");
  for (const at of [0, altitudes.length - 1]) label(at, x(at), 186, "middle");
  shape("path", { d: "M50,30 V170 H290", fill: "none", stroke: "#999" }, chart);
  shape("line", { x1: x(slot + 1), x2: x(slot + 1), y1: 30, y2: 170, stroke: "#999" }, chart);
  altitudes[0].forEach((_, uav) => {
    const points = altitudes.map((each, at) => [x(at), y(each[uav])]).join(" ");
    shape("polyline", { points, fill: "none", stroke: colourOf(uav) }, chart);
  });
}

function draw() {
  const replay = replays[picker.selectedIndex];
  slider.max = replay.sites.length - 1;
  const slot = Number(slider.value);
  const [width, height] = replay.area_m;
  const unit = Math.max(width, height) / 100;
  const flip = ([x, y]) => [x, height - y]; // North is up.
  map.replaceChildren();
  map.setAttribute("viewBox", [-2 * unit, -2 * unit, width + 4 * unit, height + 4 * unit].join(" "));

  for (const zone of replay.no_fly ?? []) {
    const [cx, cy] = flip(zone.xy_m);
    shape("circle", { class: "zone", cx, cy, r: zone.radius_m, fill: "#ddd" });
  }
  const outline = { fill: "none", stroke: "#333", "stroke-width": unit / 5 };
  replay.uav_end_xy_m?.forEach((end, uav) => {
    const [[cx, cy], [x, y]] = [end, replay.uav_xy_m[0][uav]].map(flip);
    shape("circle", { ...outline, class: "end", cx, cy, r: 2.2 * unit });
    shape("path", { ...outline, class: "start", d: `M${x},${y - 2 * unit} l${2 * unit},${2 * unit} l${-2 * unit},${2 * unit} l${-2 * unit},${-2 * unit} z` });
  });
  const isds = (replay.isd_path_m?.[slot] ?? replay.isd_xy_m).map(flip);
  const uavs = replay.uav_xy_m[slot + 1].map(flip);
  const trails = replay.isd_path_m?.slice(Math.max(slot - TRAIL_SLOTS, 0), slot + 1);
  const radius = unit * (isds.length > 200 ? 0.6 : 1.2);
  isds.forEach(([cx, cy], isd) => {
    const kind = kinds[replay.sites[slot][isd]];
    const thin = { fill: "none", stroke: kind.colour, "stroke-width": unit / 6, opacity: 0.6 };
    if (trails) {
      const points = trails.map((positions) => flip(positions[isd])).join(" ");
      shape("polyline", { ...thin, points, stroke: "#999" });
    }
    if (replay.homes && !["local", "idle"].includes(kind.name)) {
      const [x2, y2] = uavs[replay.homes[slot][isd]];
      shape("line", { ...thin, x1: cx, y1: cy, x2, y2 });
    }
    shape("circle", { cx, cy, r: radius, fill: kind.colour });
  });
  const [x, y] = flip(replay.mbs_xy_m);
  shape("path", { d: `M${x},${y - 2 * unit} l${2 * unit},${3.5 * unit} h${-4 * unit} z`, fill: "#555" });
  replay.uav_xy_m[0].forEach((_, uav) => {
    const path = replay.uav_xy_m.slice(0, slot + 2).map((positions) => flip(positions[uav]));
    shape("polyline", { points: path.join(" "), fill: "none", stroke: "#333", "stroke-width": unit / 5 });
    const fill = colourOf(replay.uav_altitude_m ? uav : 0);
    const [left, top] = path.at(-1).map((value) => value - 1.2 * unit);
    shape("rect", { x: left, y: top, width: 2.4 * unit, height: 2.4 * unit, fill });
    if (replay.uav_altitude_m) {
      const leftwards = left > width / 2; // So that it stays on the map.
      const place = { x: left + (leftwards ? -0.6 : 3) * unit, y: top + 2.2 * unit, fill };
      const look = { "font-size": 2.8 * unit, "text-anchor": leftwards ? "end" : "start" };
      shape("text", { ...place, ...look }, map, `${Math.round(replay.uav_altitude_m[slot + 1][uav])} m`);
    }
  });
  drawAltitudes(replay.uav_altitude_m, slot);
  const cost = replay.cost_s[slot];
  const costText = cost < 1e7 ? cost.toFixed(2) : cost.toExponential(2);
  readout.textContent = `Slot ${slot + 1} of ${replay.sites.length}: cost ${costText} s.`
    + ` The area is ${Math.round(width)} by ${Math.round(height)} m.`;
}

picker.addEventListener("change", draw);
slider.addEventListener("input", draw);
draw();
