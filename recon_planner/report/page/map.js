// The map's view, and how pointer and keys move it.

function boundsOfScene() {
  const around = ([x, y], r) => [[x - r, y - r], [x + r, y + r]];
  const size = (points) => Math.max(...boxOf(points).map(([low, high]) => high - low));
  const points = [
    ...pageData.places.flatMap((place) => place.line ?? [place.at]),
    ...pageData.areas.flatMap((area) => area.rings[0]),
    ...pageData.routes.flatMap((route) => route.path.map((row) => row.slice(1))),
    ...(pageData.radio ? [pageData.radio.at] : []),
  ];
  // Surroundings are fitted in too, unless they would leave the routes small.
  const most = 1.7 * size(points) || Infinity;
  const fitted = [
    pageData.keepIn.flat(),
    pageData.mapImage?.corners ?? [],
    pageData.radio ? around(pageData.radio.at, pageData.radio.reach) : [],
    pageData.threats.map((threat) => threat.at),
    pageData.keepOut.flatMap((zone) => zone.rings?.[0] ?? around(zone.at, zone.radius)),
  ].reduce((all, more) => (size(all.concat(more)) <= most ? all.concat(more) : all), points);
  return boxOf(fitted);
}

function startMap() {
  const [map, tip] = [byId("map"), byId("tip")];
  definePaints(map);
  const [still, moment, pointer] = [0, 1, 2].map(() => svg(map, "g", { "aria-hidden": true }));
  const [[west, east], [south, north]] = boundsOfScene();
  const candidates = labelCandidates();
  const spots = [...namedPlaces, ...pageData.threats.map(
    (threat) => ({ ...threat, facts: [`A threat of strength ${threat.strength}`] })),
  ...(pageData.approach ? [pageData.approach] : [])];
  let [centre, zoom, advance, selected, pending] = [null, 1, [], null, false];
  const view = {
    extent: Math.max(east - west, north - south) || 100,
    pixel: ([x, y]) => [view.width / 2 + (x - centre[0]) * view.scale, view.height / 2 - (y - centre[1]) * view.scale],
    ground: ([x, y]) => [centre[0] + (x - view.width / 2) / view.scale, centre[1] - (y - view.height / 2) / view.scale],
  };

  function measure() {
    ({ width: view.width, height: view.height } = map.getBoundingClientRect());
    const room = (pixels, metres) => Math.max(pixels - 96, 40) / Math.max(metres, view.extent / 50);
    view.scale = zoom * Math.min(room(view.width, east - west), room(view.height, north - south));
    const spacing = zoom * Math.sqrt((view.width * view.height) / pageData.places.length);
    view.mark = +clamp(spacing / 14, 1.4, 4.5).toFixed(1);
  }

  function draw() {
    pending = false;
    measure();
    if (!view.width || !view.height) return;
    still.replaceChildren();
    drawRelief(still, view);
    drawBackground(still, view);
    const sweep = drawAreas(still, view);
    drawRoads(still, view);
    drawRules(still, view);
    const [routes, observed] = [svg(still, "g"), svg(still, "g")];
    advance = [sweep, ...pageData.routes.map((_, k) => drawRoute(routes, observed, view, k))];
    drawBases(still, view);
    drawApproach(still, view);
    drawLabels(still, view, candidates);
    drawScale(still, view);
    drawTime();
    describe(selected);
  }

  function drawSoon() {
    if (!pending) requestAnimationFrame(draw);
    pending = true;
  }

  function drawTime() {
    for (const update of advance) update(state.time);
    moment.replaceChildren();
    drawMoment(moment, view, state.time);
    dimOthers(map);
  }

  function describe(spot) {
    pointer.replaceChildren();
    tip.replaceChildren();
    if (!spot || !inView(view, view.pixel(spot.at))) return;
    const [x, y] = view.pixel(spot.at);
    path(pointer, "ring", shapes.dot([x, y], 12));
    html(tip, "b", {}, spot.id);
    for (const fact of spot.facts) html(tip, "div", {}, fact);
    tip.style.left = "0";
    const [width, height] = [tip.offsetWidth, tip.offsetHeight];
    tip.style.left = `${Math.max(x + 18 + width > view.width ? x - 18 - width : x + 18, 0)}px`;
    tip.style.top = `${clamp(y - height / 2, 44, view.height - height - 4)}px`;
  }

  function fit() {
    [centre, zoom] = [[(west + east) / 2, (south + north) / 2], 1];
    draw();
  }

  function magnify(factor, about = view.pixel(selected?.at ?? centre)) {
    const before = view.ground(about);
    zoom = clamp(zoom * factor, 0.1, 2000);
    measure();
    const after = view.ground(about);
    centre = centre.map((value, i) => value + before[i] - after[i]);
    drawSoon();
  }

  function pan(right, down) {
    centre = view.ground([view.width / 2 + right, view.height / 2 + down]);
    drawSoon();
  }

  function select(spot) {
    selected = spot;
    const [x, y] = spot ? view.pixel(spot.at) : [1, 1];
    if (x < 0 || y < 0 || x > view.width || y > view.height) centre = spot.at;
    draw();
  }

  function pixelOf(event) {
    const box = map.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  function spotNear(event) {
    const [x, y] = view.ground(pixelOf(event));
    let [best, least] = [null, 16 / view.scale];
    for (const spot of spots) {
      const gap = Math.hypot(spot.at[0] - x, spot.at[1] - y);
      if (gap < least) [best, least] = [spot, gap];
    }
    return best;
  }

  let drag = null;
  map.addEventListener("pointerdown", (event) => {
    drag = { from: pixelOf(event), moved: 0 };
    map.setPointerCapture(event.pointerId);
  });
  map.addEventListener("pointermove", (event) => {
    if (!drag) return describe(spotNear(event) ?? selected);
    const [[ax, ay], [bx, by]] = [drag.from, pixelOf(event)];
    drag = { from: [bx, by], moved: drag.moved + Math.hypot(bx - ax, by - ay) };
    pan(ax - bx, ay - by);
  });
  map.addEventListener("pointerup", (event) => {
    if (drag && drag.moved < 4) select(spotNear(event) ?? areaAt(view.ground(pixelOf(event))));
    drag = null;
  });
  map.addEventListener("pointercancel", () => (drag = null));
  map.addEventListener("pointerleave", () => describe(selected));
  map.addEventListener("dblclick", (event) => magnify(2, pixelOf(event)));
  // Until the map is clicked, the wheel scrolls the page past it.
  map.addEventListener("wheel", (event) => {
    if (document.activeElement !== map && !event.ctrlKey) return;
    event.preventDefault();
    magnify(Math.exp(-clamp(event.deltaY * (event.deltaMode ? 30 : 1), -150, 150) / 400), pixelOf(event));
  }, { passive: false });

  const stepTo = (offset) => select(spots.at((spots.indexOf(selected) + offset) % spots.length));
  const keys = {
    arrowleft: () => pan(-60, 0), arrowright: () => pan(60, 0),
    arrowup: () => pan(0, -60), arrowdown: () => pan(0, 60),
    "+": () => magnify(1.5), "=": () => magnify(1.5), "-": () => magnify(1 / 1.5), 0: fit,
    n: () => stepTo(1), p: () => stepTo(selected ? -1 : 0), escape: () => select(null),
  };
  map.addEventListener("keydown", (event) => {
    const action = keys[event.key.toLowerCase()];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  });
  byId("zoom-in").addEventListener("click", keys["+"]);
  byId("zoom-out").addEventListener("click", keys["-"]);
  byId("fit").addEventListener("click", fit);
  byId("find").addEventListener("input", (event) => {
    const wanted = event.target.value.trim().toLowerCase();
    const found = wanted ? spots.filter((spot) => spot.id.toLowerCase().includes(wanted)) : [];
    select(found.find((spot) => spot.id.toLowerCase() === wanted) ?? found[0] ?? null);
  });
  byId("tables").addEventListener("click", (event) => {
    if (event.target.dataset.place === undefined) return;
    select(namedPlaces[event.target.dataset.place]);
    map.scrollIntoView({ block: "center" });
    map.focus({ preventScroll: true });
  });

  listeners.time.push(drawTime);
  listeners.chosen.push(drawTime, () => dimOthers(document));
  fit();
  new ResizeObserver(draw).observe(map);
}

function dimOthers(root) {
  for (const element of root.querySelectorAll("[data-route]")) {
    element.classList.toggle("dim", state.chosen !== null && +element.dataset.route !== state.chosen);
  }
}
