const { replays, kinds } = JSON.parse(document.getElementById("replay-data").textContent);
const [picker, slider, readout, map] = ["episode", "slot", "status", "map"].map((name) =>
  document.getElementById(`replay-${name}`));

function shape(tag, attributes) {
  const element = document.createElementNS(map.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  map.append(element);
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

  const radius = unit * (replay.isd_xy_m.length > 200 ? 0.6 : 1.2);
  replay.isd_xy_m.map(flip).forEach(([cx, cy], isd) =>
    shape("circle", { cx, cy, r: radius, fill: kinds[replay.sites[slot][isd]].colour }));
  const [x, y] = flip(replay.mbs_xy_m);
  shape("path", { d: `M${x},${y - 2 * unit} l${2 * unit},${3.5 * unit} h${-4 * unit} z`, fill: "#555" });
  replay.uav_xy_m[0].forEach((_, uav) => {
    const path = replay.uav_xy_m.slice(0, slot + 2).map((positions) => flip(positions[uav]));
    shape("polyline", { points: path.join(" "), fill: "none", stroke: "#333", "stroke-width": unit / 5 });
    const [left, top] = path.at(-1).map((value) => value - 1.2 * unit);
    shape("rect", { x: left, y: top, width: 2.4 * unit, height: 2.4 * unit });
  });
  readout.textContent = `Slot ${slot + 1} of ${replay.sites.length}: cost ${replay.cost_s[slot].toFixed(2)} s.`
    + ` The area is ${Math.round(width)} by ${Math.round(height)} m.`;
}

picker.addEventListener("change", draw);
slider.addEventListener("input", draw);
draw();
