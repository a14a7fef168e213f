// The marks of the map, as path data about a point in pixels, and the keys that explain them.

const shapes = {
  dot: ([x, y], r) => `M${pair([x - r, y])}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`,
  cross: ([x, y], r) => `M${pair([x - r, y - r])}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`,
  square: ([x, y]) => `M${pair([x - 7, y - 7])}h14v14h-14z`,
  diamond: ([x, y]) => `M${pair([x, y - 8])}l8 8l-8 8l-8 -8z`,
  triangle: ([x, y]) => `M${pair([x, y - 7])}l7 12h-14z`,
  octagon: ([x, y], r) => polyline(Array.from({ length: 8 }, (_, k) => (k + 0.5) * Math.PI / 4)
    .map((angle) => [x + r * Math.cos(angle), y + r * Math.sin(angle)])) + "z",
  mast: ([x, y]) => `M${pair([x, y])}v-23m0 10l-7 -10h14z`,
  waves: ([x, y]) => `M${pair([x - 5, y - 9])}q5 -5 10 0m3 -3.5q-8 -8 -16 0`,
  ramp: (kind, from, to, y) => polyline([[from, y + 6], [to, y + 6], [kind === "takeoff" ? to : from, y - 6]]) + "z",
  dart([x, y], angle, size) {
    const [c, s] = [size * Math.cos(angle), size * Math.sin(angle)];
    const corners = [[1, 0], [-1, 0.75], [-0.5, 0], [-1, -0.75]];
    return polyline(corners.map(([u, v]) => [x + u * c - v * s, y + u * s + v * c])) + "z";
  },
  // A radio link zigzags, so that it cannot be taken for a route.
  zigzag([ax, ay], [bx, by]) {
    const long = Math.hypot(bx - ax, by - ay) || 1;
    const count = clamp(Math.round(long / 5), 1, 2000);
    return polyline(Array.from({ length: count + 1 }, (_, k) => {
      const side = k === 0 || k === count ? 0 : (k % 2 ? 2 : -2) / long;
      const along = k / count;
      return [ax + along * (bx - ax) - side * (by - ay), ay + along * (by - ay) + side * (bx - ax)];
    }));
  },
};

function definePaints(parent) {
  const defs = svg(parent, "defs");
  for (const [id, size, ground, ink] of [["hatch", 7, "#f4d9b8aa", "#a8763e99"], ["gaps", 5, "#f6c9c499", "#b2182b88"], ["stripes", 4, "#fff", "#566170"]]) {
    const tile = { id, width: size, height: size, patternUnits: "userSpaceOnUse" };
    const pattern = svg(defs, "pattern", { ...tile, patternTransform: `rotate(${id === "gaps" ? -45 : 45})` });
    svg(pattern, "rect", { width: size, height: size, fill: ground });
    svg(pattern, "rect", { width: 1.2, height: size, fill: ink });
  }
  const glow = svg(defs, "radialGradient", { id: "glow" });
  for (const [offset, opacity] of [[0, 0.5], [0.45, 0.2], [1, 0]]) {
    svg(glow, "stop", { offset, "stop-color": "#b2182b", "stop-opacity": opacity });
  }
}

const lineStyle = (route, width) => ({
  "stroke-width": width,
  "stroke-dasharray": route.dashes.map((dash) => dash * width).join(" ") || "none",
});

// A vehicle's number, which tells it from the others without colour.
function badge(parent, k, radius, kind = "") {
  const group = svg(parent, "g", { class: `badge ${kind}`, color: pageData.routes[k].colour });
  svg(group, "circle", { r: radius });
  svg(group, "text", { y: 4 }, k + 1);
  return group;
}

function routeKey(parent, k) {
  const route = pageData.routes[k];
  const box = { class: "key", width: 56, height: 22, viewBox: "-11 -11 56 22", "aria-hidden": true };
  const key = svg(parent, "svg", { ...box, color: route.colour });
  path(key, "route", "M11 0h34", lineStyle(route, 2.2));
  badge(key, k, 8.5);
}

// Each entry is [whether it applies, its words, its class, its path in a 26 by 18 box].
function fillLegend(list, entries) {
  for (const [applies, words, kind, d] of entries) {
    if (!applies) continue;
    const item = html(list, "li");
    const box = { width: 26, height: 18, viewBox: "-13 -9 26 18", "aria-hidden": true };
    path(svg(item, "svg", { ...box, color: "#39424e" }), kind, d);
    item.append(words);
  }
}

function mapLegend() {
  const has = (kind) => pageData.places.some((place) => place.kind === kind);
  const { areas, radio, relief, roads, wind, routes } = pageData;
  const sweeps = routes.some((route) => route.sweeps.length);
  const [centre, line, patch] = [[0, 0], "M-12 0h24", "M-11 -6h22v12h-22z"];
  const [east, north] = wind?.velocity ?? [0, 0];
  const spread = wind?.spread ? ` ± ${+wind.spread.toPrecision(3)}` : "";
  const blows = `wind ${+Math.hypot(east, north).toPrecision(3)}${spread} m/s`;
  fillLegend(byId("legend"), [
    [has("served"), "POI ahead", "ahead", shapes.dot(centre, 4)],
    [has("served"), "observed", "done", shapes.dot(centre, 4)],
    [has("skipped"), "skipped", "skipped", shapes.cross(centre, 3.5)],
    [has("depot"), "depot", "depot", shapes.square(centre)],
    [has("station"), "refuelling", "station", shapes.diamond(centre)],
    [areas.length, "area", "area", patch],
    [sweeps, "covered by the plan", "covered", patch],
    [sweeps, "swept so far", "swept sample", "M-5 0h10"],
    [areas.some((area) => area.gaps.length), "not covered", "gap", patch],
    [areas.some((area) => area.blocked.length), "blocked", "blocked", patch],
    [sweeps, "swept line", "route line sample", line],
    [sweeps, "transit", "route transit", line],
    [roads, "road", "road", line],
    [roads?.oneWay.length, "one way", "one-way", shapes.dart(centre, 0, 4.5)],
    [relief?.contours.length, `contours, ${relief?.interval} m apart`, "contour", "M-12 3q6 -9 12 -3t12 -3"],
    [routes.some((route) => slopes(route).length), "climb-out, final approach", "slope", line],
    [pageData.places.some((place) => place.line), "strip", "strip", line],
    [pageData.alternatives.length, "alternatives", "alternatives", line],
    [pageData.merges.length, "observed from nearby", "merge", "M-10 0h14" + shapes.dot([7, 0], 3)],
    [pageData.links.length, "link", "link", line],
    [routes.some((route) => route.transmissions.length), "transmits", "sends", shapes.waves([0, 12])],
    [pageData.threats.length, "threat", "threat", shapes.triangle(centre)],
    [pageData.approach, "risk of collision", "approach", shapes.octagon(centre, 8)],
    [pageData.keepOut.length, "keep out", "keep-out", patch],
    [pageData.keepIn.length, "keep in", "keep-in", line],
    [pageData.mapImage, "occupied or unknown", "occupied", patch],
    [wind, blows, "arrow", shapes.dart(centre, Math.atan2(-north, east), 8)],
    [radio, "radio station", "mast", shapes.mast([0, 16])],
    [radio, `its reach, ${distance(radio?.reach ?? 0)}`, "reach", shapes.dot(centre, 8)],
    [radio?.range > radio?.reach, "without the margin", "range", shapes.dot(centre, 8)],
    [routes.some((route) => route.relay), `relay's reach, ${distance(radio?.relayReach ?? 0)}`, "relay-reach", shapes.dot(centre, 8)],
    [radio && routes.length, "radio link", "beam", shapes.zigzag([-12, 0], [12, 0])],
  ]);
}
