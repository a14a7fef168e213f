// What the map shows. `view` has width, height, scale (pixels a metre), mark (the radius of a
// POI), and pixel([x, y]) and ground([left, top]), which undo each other.

const lines = (view, list) => list.map((points) => polyline(points.map(view.pixel))).join("");
const rings = (view, list) => list.map((ring) => polyline(ring.map(view.pixel)) + "z").join("");
const circle = (view, at, metres) => shapes.dot(view.pixel(at), metres * view.scale);
const inView = (view, [x, y]) => x > -20 && y > -20 && x < view.width + 20 && y < view.height + 20;

function marks(view, places, shape, size) {
  const spots = places.map((place) => view.pixel(place.at)).filter((spot) => inView(view, spot));
  return spots.map((spot) => shape(spot, size)).join("");
}

function drawBackground(layer, view) {
  const { mapImage } = pageData;
  const step = roundStep(80 / view.scale);
  const [[west, north], [east, south]] = [[0, 0], [view.width, view.height]].map(view.ground);
  const multiples = (low, high) => Array.from(
    { length: Math.ceil((high - low) / step) }, (_, k) => (Math.ceil(low / step) + k) * step);
  path(layer, pageData.relief ? "grid faint" : "grid", lines(view, [
    ...multiples(west, east).map((x) => [[x, south], [x, north]]),
    ...multiples(south, north).map((y) => [[west, y], [east, y]]),
  ]));
  if (mapImage) {
    const [width, height] = mapImage.size.map((metres) => metres * view.scale);
    const turn = (mapImage.origin[2] * 180) / Math.PI;
    const transform = `translate(${pair(view.pixel(mapImage.origin))}) scale(1 -1) rotate(${turn})`;
    // Smoothing would blur large cells, but without it shrinking loses thin walls.
    const kind = mapImage.side * view.scale > 3 ? "magnified" : "";
    svg(layer, "image", { class: kind, href: mapImage.image, width, height, transform });
  }
}

function drawRules(layer, view) {
  const { radio, threats } = pageData;
  if (pageData.keepIn.length) {
    const edge = rings(view, pageData.keepIn);
    path(layer, "outside", `M0 0h${view.width}v${view.height}H0z${edge}`);
    path(layer, "keep-in", edge);
  }
  for (const zone of pageData.keepOut) {
    path(layer, "keep-out", zone.rings ? rings(view, zone.rings) : circle(view, zone.at, zone.radius));
  }
  if (radio) {
    path(layer, "reach", circle(view, radio.at, radio.reach));
    if (radio.range > radio.reach) path(layer, "range", circle(view, radio.at, radio.range));
  }
  // A halo's radius goes with the fourth root of strength, so that all rims are equally bad.
  const strongest = threats.reduce((most, threat) => Math.max(most, threat.strength), 0) || 1;
  const widest = view.extent * Math.min(0.08, 0.35 / Math.sqrt(threats.length));
  for (const { at, strength } of threats) {
    path(layer, "halo", circle(view, at, widest * (strength / strongest) ** 0.25));
  }
  path(layer, "link", lines(view, pageData.links.map((link) => link.slice(0, 2))));
  path(layer, "strip", lines(view, pageData.places.flatMap((place) => (place.line ? [place.line] : []))));
  path(layer, "alternatives", lines(view, pageData.alternatives));
  path(layer, "merge", lines(view, pageData.merges));
  const skipped = pageData.places.filter((place) => place.kind === "skipped");
  path(layer, "skipped", marks(view, skipped, shapes.cross, 0.75 * view.mark));
  path(layer, "threat", marks(view, threats, shapes.triangle));
}

// Arrowheads stand short of mid-leg, so that a way out and back shows both.
function arrowheads(view, points, gap) {
  let [since, d] = [Infinity, ""];
  const taken = new Set();
  for (let k = 1; k < points.length; k++) {
    const [[ax, ay], [bx, by]] = [points[k - 1], points[k]];
    const long = Math.hypot(bx - ax, by - ay);
    since += long;
    if (long > 26 && since > gap) {
      since = 0;
      const spot = [ax + 0.4 * (bx - ax), ay + 0.4 * (by - ay)];
      // On close lines they would merge into a bar.
      const cell = spot.map((pixels) => Math.round(pixels / (gap / 12))).join();
      if (!taken.has(cell)) d += shapes.dart(spot, Math.atan2(by - ay, bx - ax), 2 + 0.8 * view.mark);
      taken.add(cell);
    }
  }
  return d;
}

// The take-offs and landings that cover ground, as a fixed wing's do.
const slopes = (route) => route.activities
  .filter((row) => row[2] === "takeoff" || row[2] === "landing")
  .map((row) => row.slice(0, 2).map((time) => valuesAt(route.path, time)))
  .filter(([from, to]) => pair(from) !== pair(to));

// Where it sweeps, its lines are as bold as their spacing allows, and the rest is thin.
function drawSweeps(group, view, route, width) {
  const at = (time) => view.pixel(valuesAt(route.path, time));
  for (const { spacing, rows } of route.sweeps) {
    const bold = Math.min((spacing * view.scale) / 3, width);
    const style = bold < 1 ? { "stroke-width": bold } : lineStyle(route, bold);
    path(group, "route line", rows.map((times) => polyline(times.map(at))).join(""), style);
  }
  const ends = [-Infinity, ...route.sweeps.flatMap(({ rows }) => rows.flat()).sort((a, b) => a - b), Infinity];
  const transits = ends.filter((_, i) => i % 2 === 0).map((from, i) => route.path
    .slice(Math.max(rowAt(route.path, from), 0), rowAt(route.path, ends[2 * i + 1]) + 1)
    .map((row) => view.pixel(row.slice(1))));
  path(group, "route transit", transits.map(polyline).join(""), lineStyle(route, 1));
}

// Returns the function that brings the route up to a time. What it has observed goes `above`,
// where no other route's visit can hide it.
function drawRoute(layer, above, view, k) {
  const route = pageData.routes[k];
  const group = svg(layer, "g", { color: route.colour, "data-route": k });
  const points = route.path.map((row) => view.pixel(row.slice(1)));
  const width = 1.1 + 0.25 * view.mark;
  // A route that sweeps leaves its footprint instead.
  const trail = path(group, "trail", "", { "stroke-width": 3.6 * width });
  path(group, "slope", lines(view, slopes(route)));
  if (route.sweeps.length) drawSweeps(group, view, route, width);
  else path(group, "route", polyline(points), lineStyle(route, width));
  path(group, "arrow", arrowheads(view, points, route.sweeps.length ? 400 : 130));
  path(group, "ahead", marks(view, route.served.map((visit) => visit[1]), shapes.dot, view.mark));
  const done = path(above, "done", "", { color: route.colour, "data-route": k });
  path(group, "sends", route.transmissions.map((row) => shapes.waves(view.pixel(row.slice(1)))).join(""));
  return (time) => {
    const here = view.pixel(valuesAt(route.path, time));
    if (!route.sweeps.length) trail.setAttribute("d", polyline([...points.slice(0, rowAt(route.path, time) + 1), here]));
    const seen = route.served.slice(0, rowAt(route.served, time) + 1).map((visit) => visit[1]);
    done.setAttribute("d", marks(view, seen, shapes.dot, view.mark));
  };
}

function drawBases(layer, view) {
  for (const [kind, shape] of [["depot", shapes.square], ["station", shapes.diamond]]) {
    path(layer, kind, marks(view, pageData.places.filter((place) => place.kind === kind), shape));
  }
  if (pageData.radio) path(layer, "mast", shapes.mast(view.pixel(pageData.radio.at)));
}

// It is wide enough to show around a depot, and around the vehicles on it.
function drawApproach(layer, view) {
  if (pageData.approach) path(layer, "approach", shapes.octagon(view.pixel(pageData.approach.at), 18));
}

function drawScale(layer, view) {
  if (!pageData.metric) return;
  const metres = roundStep(80 / view.scale);
  const [left, base] = [48, view.height - 14];
  path(layer, "scale", `M${left} ${base - 5}v5h${metres * view.scale}v-5`);
  svg(layer, "text", { class: "label", x: left + 6, y: base - 5 }, distance(metres));
  path(layer, "arrow", shapes.dart([22, base - 6], pageData.yaw - Math.PI / 2, 8));
  svg(layer, "text", { class: "label major", x: 22, y: base - 19, "text-anchor": "middle" }, "N");
}

// The vehicles and their radio links, at a time.
function drawMoment(layer, view, time) {
  const { radio, routes } = pageData;
  const places = routes.map((route) => valuesAt(route.path, time));
  routes.forEach((route, k) => {
    const via = uplinkAt(route, time);
    if (via === null) return;
    if (route.relay && via < 0) path(layer, "relay-reach", circle(view, places[k], radio.relayReach));
    const ends = [via < 0 ? radio.at : places[via], places[k]].map(view.pixel);
    path(layer, "beam", shapes.zigzag(...ends), { "data-route": k, "data-via": via });
  });
  // Vehicles in one spot, as at a depot, share a badge that counts them.
  const spots = new Map();
  places.map(view.pixel).map(pair).forEach((spot, k) => spots.set(spot, [...(spots.get(spot) ?? []), k]));
  for (const [spot, together] of spots) {
    const transform = `translate(${spot})`;
    const k = together.includes(state.chosen) ? state.chosen : together[0];
    if (together.length === 1 || k === state.chosen) {
      filled(badge(layer, k, 10, "mover"), null, { transform, "data-route": k });
      continue;
    }
    const group = svg(layer, "g", { class: "badge mover several", transform });
    svg(group, "circle", { r: 10 });
    svg(group, "text", { y: 3.5 }, `×${together.length}`);
  }
}
