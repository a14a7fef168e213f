// Names, the most important first, wherever there is room. Zooming in makes room for more.

const CELL = 4;
const MOST_LABELS = 70;
const LONGEST_LABEL = 26;
const SIDES = [[1, -1], [-1, -1], [1, 1], [-1, 1], [1, 0], [-1, 0], [0, -1], [0, 1]];
const [FREE, LINE, SOLID] = [0, 1, 1000];
const ONE_LINE = 5; // The most cells that a single line covers under a route's number.
const ruler = document.createElement("canvas").getContext("2d");

// What covers each small square of the view.
class Cover {
  constructor(view) {
    [this.columns, this.rows] = [view.width, view.height].map((size) => Math.ceil(size / CELL));
    this.cells = new Uint16Array(this.columns * this.rows).fill(FREE);
  }

  *within([left, top, width, height]) {
    const [first, last] = [left, left + width].map((x) => clamp(Math.floor(x / CELL), 0, this.columns - 1));
    const [high, low] = [top, top + height].map((y) => clamp(Math.floor(y / CELL), 0, this.rows - 1));
    for (let row = high; row <= low; row++) {
      for (let column = first; column <= last; column++) yield row * this.columns + column;
    }
  }

  add(box, weight) {
    for (const cell of this.within(box)) this.cells[cell] = Math.max(this.cells[cell], weight);
  }

  // Routes have so many points that `add` would be slow.
  addPoint([x, y], weight) {
    const cell = clamp(Math.floor(y / CELL), 0, this.rows - 1) * this.columns + clamp(Math.floor(x / CELL), 0, this.columns - 1);
    this.cells[cell] = Math.max(this.cells[cell], weight);
  }

  cost(box) {
    let sum = 0;
    for (const cell of this.within(box)) sum += this.cells[cell];
    return sum;
  }
}

function coverOf(view) {
  const cover = new Cover(view);
  for (const route of pageData.routes) {
    const points = route.path.map((row) => view.pixel(row.slice(1)));
    points.slice(1).forEach(([bx, by], k) => {
      const [ax, ay] = points[k];
      const steps = Math.min(Math.ceil(Math.hypot(bx - ax, by - ay) / CELL), 600);
      for (let i = 0; i < steps; i++) {
        const spot = [ax + ((bx - ax) * i) / steps, ay + ((by - ay) * i) / steps];
        if (inView(view, spot)) cover.addPoint(spot, LINE);
      }
    });
    for (const [x, y] of route.transmissions.map((row) => view.pixel(row.slice(1)))) {
      cover.add([x - 7, y - 17, 14, 8], SOLID);
    }
  }
  for (const place of [...pageData.places, ...pageData.threats]) {
    const [[x, y], r] = [view.pixel(place.at), place.visits ? view.mark - 1 : 6];
    if (inView(view, [x, y])) cover.add([x - r, y - r, 2 * r, 2 * r], SOLID);
  }
  if (pageData.radio) {
    const [x, y] = view.pixel(pageData.radio.at);
    cover.add([x - 7, y - 23, 14, 23], SOLID);
  }
  cover.add([view.width - 260, 0, 260, 42], SOLID);
  cover.add([0, view.height - 46, 220, 46], SOLID);
  return cover;
}

// A route's number, on the longest legs in view, where no other route could be meant.
function drawNumbers(layer, view, cover) {
  pageData.routes.forEach((route, k) => {
    const points = route.path.map((row) => view.pixel(row.slice(1)));
    const legs = points.slice(1).flatMap(([bx, by], i) => {
      const [ax, ay] = points[i];
      const long = Math.hypot(bx - ax, by - ay);
      return [0.66, 0.55, 0.8].map((share) => [long, ax + share * (bx - ax), ay + share * (by - ay)]);
    });
    const shown = [];
    for (const [long, x, y] of legs.sort((a, b) => b[0] - a[0])) {
      if (long < 30 || shown.length === 2) break;
      const box = [x - 7, y - 7, 14, 14];
      const near = shown.some(([a, b]) => Math.hypot(a - x, b - y) < 200);
      if (near || !inView(view, [x, y]) || cover.cost(box) > ONE_LINE) continue;
      const tag = svg(layer, "g", { class: "tag", color: route.colour, "data-route": k });
      svg(tag, "rect", { x: x - 8, y: y - 7, width: 16, height: 14, rx: 3 });
      svg(tag, "text", { x, y: y + 3.5 }, k + 1);
      cover.add(box, SOLID);
      shown.push([x, y]);
    }
  });
}

function labelCandidates() {
  const pois = pageData.places.filter((place) => place.visits).sort((a, b) => b.weight - a.weight);
  const label = (kind, gap) => (place) => ({
    at: place.at, kind, gap, words: place.id, suffix: place.chance ? ` · ${place.chance}` : "",
  });
  const middle = (points) => [0, 1].map((i) => points.reduce((sum, p) => sum + p[i], 0) / points.length);
  const risky = pageData.links.filter((link) => link[2] !== null);
  return [
    ...pageData.places.filter((place) => !place.visits).map(label("major", 13)),
    ...pageData.areas.map((area) => ({ ...label("area-name", 0)(area), suffix: ` · ${area.share}` })),
    ...pois.filter((place) => place.kind === "served").map(label("", 0)),
    ...pageData.keepOut.map((zone) => label("minor", 0)({ ...zone, at: zone.at ?? middle(zone.rings[0]) })),
    ...pageData.threats.map(label("minor", 11)),
    ...pois.filter((place) => place.kind === "skipped").map(label("minor", 0)),
    ...(risky.length > 30 ? [] : risky).map(([a, b, survival]) =>
      label("minor", 3)({ at: middle([a, b]), id: `survive ${+(100 * survival).toFixed(1)} %` })),
  ];
}

// Each contour's altitude, once, where it hides nothing.
function drawAltitudes(layer, view, cover) {
  const shown = new Set();
  for (const [altitude, points] of pageData.relief?.contours ?? []) {
    const box = ([x, y]) => [x - 16, y - 7, 32, 14];
    const offCentre = ([x, y]) => Math.hypot(x - view.width / 2, y - view.height / 2);
    const spot = !shown.has(altitude) && points.map(view.pixel)
      .filter(([x, y]) => x > 20 && y > 10 && x < view.width - 20 && y < view.height - 10)
      .sort((a, b) => offCentre(a) - offCentre(b))
      .find((at) => !areaAt(view.ground(at)) && cover.cost(box(at)) === FREE);
    if (!spot) continue;
    svg(layer, "text", { class: "altitude", x: spot[0], y: spot[1] + 3.5 }, altitude);
    cover.add(box(spot), SOLID);
    shown.add(altitude);
  }
}

function drawLabels(layer, view, candidates) {
  const cover = coverOf(view);
  drawNumbers(layer, view, cover);
  const family = getComputedStyle(document.body).fontFamily;
  const visible = candidates.filter(({ at }) => inView(view, view.pixel(at)));
  // In a crowd, a name must hide no route, and only the most valuable places get one.
  const crowded = visible.length > MOST_LABELS;
  let room = crowded ? MOST_LABELS / 2 : MOST_LABELS;
  for (const { at, kind, gap, words, suffix } of visible.slice(0, 400)) {
    const letters = [...words];
    const text = (letters.length > LONGEST_LABEL ? letters.slice(0, LONGEST_LABEL - 1).join("") + "…" : words) + suffix;
    ruler.font = kind === "major" ? `bold 12.5px ${family}` : `11.5px ${family}`;
    const [[x, y], width, height] = [view.pixel(at), ruler.measureText(text).width, 11];
    // An area's name belongs in its middle, over its lines.
    const central = kind === "area-name";
    const options = (central ? [[0, 0], [0, -1], [0, 1]] : SIDES).map(([right, down]) => {
      const away = (gap || view.mark + 4) * (right && down ? 0.9 : 1.2);
      const left = x + right * away + ((right - 1) * width) / 2;
      const box = [left, y + down * away + ((down - 1) * height) / 2, width, height];
      const inside = box[0] > 2 && box[1] > 2 && box[0] + width < view.width - 2 && box[1] + height < view.height - 2;
      return [inside ? cover.cost(box) : Infinity, box];
    });
    const [cost, box] = options.reduce((best, option) => (option[0] < best[0] ? option : best));
    if (cost >= (kind === "major" ? Infinity : crowded && !central ? LINE : SOLID)) continue;
    svg(layer, "text", { class: `label ${kind}`, x: box[0], y: box[1] + height - 2 }, text);
    cover.add([box[0] - 2, box[1], width + 4, height], SOLID);
    if (--room === 0) break;
  }
  drawAltitudes(layer, view, cover);
}
