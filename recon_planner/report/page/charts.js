// The timeline and the fuel: a lane for each vehicle, over one time axis.

const INSET = 6;
const TIGHT = pageData.routes.length > 5;
const CLOCK_STEPS = [5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200];

function doing(route, time) {
  const [first, last] = [route.path[0][0], route.path.at(-1)[0]];
  if (time < first) return `sets out at ${clock(first)}`;
  const activity = route.activities[rowAt(route.activities, time)];
  if (!activity || time >= last) return "finished";
  const place = namedPlaces[activity[3]]?.id;
  const wait = time < route.orbits[rowAt(route.orbits, time)]?.[1] ? "orbiting" : "waiting";
  const words = {
    takeoff: `taking off from ${place}`,
    landing: `landing at ${place}`,
    travel: `to ${place}`,
    observe: `observing ${place}`,
    sweep: `sweeping ${place}`,
    refuel: `refuelling at ${place}`,
    wait: place === undefined ? wait : `${wait} at ${place}`,
  }[activity[2]];
  const relay = pageData.routes[uplinkAt(route, time)];
  return relay ? `${words} · via ${relay.id}` : words;
}

function fuelWords(route, time) {
  const [metres] = valuesAt(route.fuel, time);
  if (route.range === null) return `${distance(metres)} burnt${TIGHT ? "" : ", no limit"}`;
  const share = `${Math.round((100 * metres) / (route.range || 1))} %`;
  const left = route.endurance ? clock((route.endurance * metres) / route.range) : distance(metres);
  return TIGHT ? `${share} left` : `${share} · ${left} left`;
}

function drawActivities(plot, route, x, height) {
  const box = (start, end, top, tall, least = 0) => {
    const wide = Math.max(x(end) - x(start), least);
    return `M${pair([(x(start) + x(end) - wide) / 2, top])}h${wide.toFixed(2)}v${tall}h${-wide.toFixed(2)}z`;
  };
  const middle = height / 2;
  const thinnest = clamp(x(pageData.end) / route.served.length / 4, 0.3, 2);
  for (const [kind, tall, least] of [["travel", 6, 0], ["wait", 10, 0], ["sweep", 12, 0], ["observe", 16, thinnest], ["refuel", 14, 4]]) {
    const rows = route.activities.filter((row) => row[2] === kind);
    path(plot, kind, rows.map(([start, end]) => box(start, end, middle - tall / 2, tall, least)).join(""));
  }
  for (const kind of ["takeoff", "landing"]) {
    const rows = route.activities.filter((row) => row[2] === kind);
    if (rows.length) path(plot, kind, rows.map(([start, end]) => shapes.ramp(kind, x(start), x(end), middle)).join(""));
  }
  const relayed = route.links.filter((span) => span[2] !== null && span[2] >= 0);
  path(plot, "relayed", relayed.map(([start, end]) => box(start, end, height - 3, 3, 1)).join(""));
  path(plot, "sends", route.transmissions.map(([time]) => shapes.waves([x(time), 17.5])).join(""));
}

function drawFuel(plot, route, x, height) {
  const full = (route.range ?? route.fuel.at(-1)[1]) || 1;
  const y = (metres) => height - 1 - ((height - 3) * metres) / full;
  path(plot, "half", `M0 ${y(full / 2)}H${x(pageData.end) + INSET}`);
  if (route.range && route.reserve) {
    path(plot, "reserve", `M0 ${y(full * route.reserve)}H${x(pageData.end) + INSET}V${height}H0z`);
  }
  const points = route.fuel.map(([time, metres]) => [x(time), y(metres)]);
  path(plot, "tank", `${polyline(points)}V${height}H${points[0][0]}z`);
  path(plot, "level", polyline(points));
}

function drawAxis(axis, x, width) {
  axis.replaceChildren();
  const least = (pageData.end * 62) / width;
  const step = (least > 2 && CLOCK_STEPS.find((seconds) => seconds >= least)) || roundStep(least);
  path(axis, "", `M${INSET} 0.5H${width - INSET}`);
  for (let k = 0; k * step <= pageData.end; k++) {
    const at = x(k * step);
    path(axis, "", `M${at} 0v4`);
    const anchor = k === 0 ? "start" : at > width - 24 ? "end" : "middle";
    svg(axis, "text", { class: "tick", x: at, y: 16, "text-anchor": anchor }, clock(k * step));
  }
}

function addLane(holder, k, choosable) {
  const route = pageData.routes[k];
  const lane = html(holder, "div", { class: "lane", "data-route": k });
  const heading = html(lane, "div");
  const name = html(heading, choosable ? "button" : "span", { class: "vehicle" });
  routeKey(name, k);
  html(name, "span", {}, route.id + (route.relay ? " (relay)" : ""));
  if (choosable) {
    filled(name, null, { type: "button", title: "Show this vehicle alone", "aria-pressed": false });
    name.addEventListener("click", () => set("chosen", state.chosen === k ? null : k));
    listeners.chosen.push((chosen) => name.setAttribute("aria-pressed", chosen === k));
  }
  const plot = svg(lane, "svg", { class: "plot", color: route.colour, "aria-hidden": true });
  return { route, plot, now: html(heading, "small") };
}

function startChart(id, drawLane, words) {
  const holder = byId(id).querySelector(".lanes");
  holder.classList.toggle("tight", TIGHT);
  const lanes = pageData.routes.map((_, k) => addLane(holder, k, id === "timeline"));
  let width = 0;
  const x = (time) => INSET + ((width - 2 * INSET) * time) / pageData.end;

  function drawTime() {
    for (const { route, now, cursor, height } of lanes) {
      now.textContent = now.title = words(route, state.time);
      cursor?.setAttribute("d", `M${x(state.time)} 0v${height}`);
    }
  }

  function draw() {
    const heights = lanes.map(({ plot }) => plot.getBoundingClientRect().height);
    width = lanes[0].plot.getBoundingClientRect().width;
    if (!width) return;
    lanes.forEach((lane, k) => {
      lane.plot.replaceChildren();
      drawLane(lane.plot, lane.route, x, heights[k]);
      lane.height = heights[k];
      lane.cursor = path(lane.plot, "cursor", "");
    });
    drawAxis(byId(id).querySelector(".axis"), x, width);
    drawTime();
  }

  function scrub(event) {
    if (event.buttons !== 1 || !event.target.closest(".plot")) return;
    const share = (event.clientX - lanes[0].plot.getBoundingClientRect().left - INSET) / (width - 2 * INSET);
    set("time", clamp(share, 0, 1) * pageData.end);
  }

  holder.addEventListener("pointerdown", scrub);
  holder.addEventListener("pointermove", scrub);
  listeners.time.push(drawTime);
  new ResizeObserver(draw).observe(holder);
  return draw;
}

function startCharts() {
  const some = (test) => pageData.routes.some(test);
  const does = (kind) => some((route) => route.activities.some((row) => row[2] === kind));
  const bar = (wide, tall) => `M${-wide / 2} ${-tall / 2}h${wide}v${tall}h${-wide}z`;
  fillLegend(byId("timeline").querySelector(".legend"), [
    [does("takeoff"), "takes off", "takeoff", shapes.ramp("takeoff", -8, 8, 0)],
    [does("landing"), "lands", "landing", shapes.ramp("landing", -8, 8, 0)],
    [does("travel"), "travels", "travel", bar(22, 6)],
    [does("sweep"), "sweeps", "sweep", bar(22, 12)],
    [does("observe"), "observes", "observe", bar(6, 16)],
    [does("wait"), "waits", "wait", bar(22, 10)],
    [does("refuel"), "refuels", "refuel", bar(18, 12)],
    [some((route) => route.links.some((span) => span[2] !== null && span[2] >= 0)), "through a relay", "relayed", bar(22, 3)],
    [some((route) => route.transmissions.length), "transmits", "sends", shapes.waves([0, 12])],
  ]);
  fillLegend(byId("fuel").querySelector(".legend"), [
    [some((route) => route.range && route.reserve), "reserve", "reserve", bar(22, 10)],
  ]);
  // Both are laid out before either is drawn, because they share the height.
  const charts = [startChart("timeline", drawActivities, doing), startChart("fuel", drawFuel, fuelWords)];
  for (const draw of charts) draw();
}
