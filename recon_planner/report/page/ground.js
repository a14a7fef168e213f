// The relief, the roads and the areas, which lie beneath all else on the map.

const ARROW_GAP = 90;
const MANY_ROADS = 1500;

function drawRelief(layer, view) {
  const { relief } = pageData;
  if (!relief) return;
  const [west, south, east, north] = relief.bounds;
  const [x, y] = view.pixel([west, north]);
  const [width, height] = [east - west, north - south].map((metres) => metres * view.scale);
  svg(layer, "image", { class: "relief", href: relief.image, x, y, width, height, preserveAspectRatio: "none" });
  path(layer, "contour", lines(view, relief.contours.map((contour) => contour[1])));
}

// Each road as its points and their bounding box.
const roadLines = Object.fromEntries(["oneWay", "twoWay"].map((kind) => [kind, (pageData.roads?.[kind] ?? []).map((steps) => {
  const points = [];
  let [x, y] = pageData.roads.corner;
  for (let k = 0; k < steps.length; k += 2) {
    points.push([x += steps[k] * pageData.roads.unit, y += steps[k + 1] * pageData.roads.unit]);
  }
  return { points, box: boxOf(points) };
})]));

// It is made once and only moved, which keeps a town quick.
const roadPath = pageData.roads && path(null, "road", [...pageData.roads.oneWay, ...pageData.roads.twoWay]
  .map(([x, y, ...steps]) => `M${x} ${y}l${steps.join(" ")}`).join(""));

// At intervals along each road. Of those that point one way, a small square gets only one.
function oneWayArrows(view, roads) {
  const arrows = new Map();
  for (const points of roads) {
    const legs = points.slice(1).map(([x, y], k) => [points[k], x - points[k][0], y - points[k][1]]);
    const whole = legs.reduce((sum, [, dx, dy]) => sum + Math.hypot(dx, dy), 0);
    let next = 0.4 * Math.min(whole, ARROW_GAP);
    for (const [[x, y], dx, dy] of legs) {
      const [long, angle] = [Math.hypot(dx, dy), Math.atan2(dy, dx)];
      for (; next < long; next += ARROW_GAP) {
        const spot = [x + (dx * next) / long, y + (dy * next) / long];
        const cell = [spot[0] / 36, spot[1] / 36, dx / long, dy / long].map(Math.round);
        if (inView(view, spot)) arrows.set(cell.join(), shapes.dart(spot, angle, 3.5));
      }
      next -= long;
    }
  }
  return [...arrows.values()].join("");
}

function drawRoads(layer, view) {
  if (!roadPath) return;
  const [[west, north], [east, south]] = [[0, 0], [view.width, view.height]].map(view.ground);
  const seen = ({ box: [xs, ys] }) => xs[1] > west && xs[0] < east && ys[1] > south && ys[0] < north;
  const [oneWay, twoWay] = [roadLines.oneWay.filter(seen), roadLines.twoWay.filter(seen)];
  const step = pageData.roads.unit * view.scale;
  filled(roadPath, layer, {
    class: oneWay.length + twoWay.length > MANY_ROADS ? "road fine" : "road",
    transform: `translate(${pair(view.pixel(pageData.roads.corner))}) scale(${step} ${-step})`,
  });
  const long = oneWay.filter(({ box: [xs, ys] }) => Math.hypot(xs[1] - xs[0], ys[1] - ys[0]) * view.scale > 10);
  path(layer, "one-way", oneWayArrows(view, long.map(({ points }) => points.map(view.pixel))));
}

// Returns the function that brings what is swept up to a time. A stroke that is a spacing wide,
// with square ends, is just the footprint that the checker counts.
function drawAreas(layer, view) {
  const { areas, routes } = pageData;
  const part = (kind, key) => areas.forEach((area) => area[key].length && path(layer, kind, rings(view, area[key])));
  part("covered", "covered");
  part("blocked", "blocked");
  const clipped = areas.map((area, a) => {
    path(svg(layer, "clipPath", { id: `area-${a}` }), "", rings(view, area.covered), { "clip-rule": "evenodd" });
    return svg(layer, "g", { "clip-path": `url(#area-${a})` });
  });
  part("area", "rings");
  part("gap", "gaps");
  const updates = routes.flatMap((route, k) => route.sweeps.map(({ area, spacing, rows }) => {
    const style = { color: route.colour, "data-route": k, "stroke-width": spacing * view.scale };
    const swept = path(clipped[area], "swept", "", style);
    const whole = rows.map((times) => times.map((time) => view.pixel(valuesAt(route.path, time))));
    let shown = null;
    return (time) => {
      const until = clamp(time, rows[0][0], rows.at(-1)[1]);
      if (until === shown) return;
      shown = until;
      const begun = whole.filter((_, i) => rows[i][0] < until);
      if (until < rows[begun.length - 1]?.[1]) begun.push([begun.pop()[0], view.pixel(valuesAt(route.path, until))]);
      swept.setAttribute("d", begun.map(polyline).join(""));
    };
  }));
  return (time) => updates.forEach((update) => update(time));
}

// By the even-odd rule, so that a hole is outside.
function areaAt([x, y]) {
  const crossings = (ring) => ring.filter(([ax, ay], k) => {
    const [bx, by] = ring.at(k - 1);
    return ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay);
  });
  return pageData.areas.find((area) => area.rings.flatMap(crossings).length % 2) ?? null;
}
