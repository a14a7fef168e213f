// Each route in section over the ground, by the distance that it has come.

const PROFILE_LEFT = 52;
const PROFILE_FOOT = 18;

// Returns its scale of distance. Rows are [time, distance, the path's altitude, the ground's].
function drawProfile(plot, route, width, height) {
  const { rows, band } = route.profile;
  const [floor, ceiling] = band ?? [0, 0];
  const [[, whole], [low, highest]] = boxOf(rows.flatMap(([, far, z, ground]) => [[far, z], [far, ground], [far, ground + ceiling]]));
  const span = Math.max(highest - low, 10);
  const x = (far) => PROFILE_LEFT + ((width - PROFILE_LEFT - INSET) * far) / (whole || 1);
  const y = (altitude) => (height - PROFILE_FOOT) * (0.93 - (0.9 * (altitude - low)) / span);
  const above = (metres) => rows.map(([, far, , ground]) => [x(far), y(ground + metres)]);
  const rise = roundStep(span / 6);
  for (let altitude = Math.ceil(low / rise) * rise; altitude <= low + span; altitude += rise) {
    path(plot, "half", `M${x(0)} ${y(altitude)}H${width - INSET}`);
    svg(plot, "text", { class: "tick", x: x(0) - 5, y: y(altitude) + 4, "text-anchor": "end" }, `${altitude} m`);
  }
  const step = roundStep(((whole || 1) * 80) / width);
  for (let k = 0; k * step <= whole && x(k * step) < width - 24; k++) {
    path(plot, "half", `M${x(k * step)} 0V${height - PROFILE_FOOT + 4}`);
    svg(plot, "text", { class: "tick", x: x(k * step), y: height - 3, "text-anchor": "middle" }, distance(k * step));
  }
  if (band) path(plot, "band", polyline([...above(floor), ...above(ceiling).reverse()]) + "z");
  path(plot, "ground", `${polyline(above(0))}V${height - PROFILE_FOOT}H${x(0)}z`);
  const spot = ([far, z]) => [x(far), y(z)];
  path(plot, "route", polyline(rows.map((row) => spot(row.slice(1)))), { "stroke-width": 1.4 });
  const between = ([from, to]) => [
    valuesAt(rows, from), ...rows.slice(rowAt(rows, from) + 1, rowAt(rows, to) + 1).map((row) => row.slice(1))];
  const swept = route.activities.filter((row) => row[2] === "sweep" || row[2] === "observe");
  path(plot, "camera", swept.map((row) => polyline([...between(row), valuesAt(rows, row[1])].map(spot))).join(""));
  return x;
}

function profileWords({ rows, band }, time) {
  const [, z, ground] = valuesAt(rows, time);
  const altitude = `altitude ${Math.round(z)} m`;
  return band ? `${Math.round(z - ground)} m above the ground · ${altitude}` : altitude;
}

function startProfile(holder, k) {
  const { route, plot, now } = addLane(holder, k, false);
  const { rows } = route.profile;
  let [x, cursor] = [null, null];

  function drawTime() {
    now.textContent = profileWords(route.profile, state.time);
    cursor?.setAttribute("d", `M${x(valuesAt(rows, state.time)[0])} 0v${plot.clientHeight - PROFILE_FOOT}`);
  }

  function draw() {
    const { width, height } = plot.getBoundingClientRect();
    if (!width) return;
    plot.replaceChildren();
    x = drawProfile(plot, route, width, height);
    cursor = path(plot, "cursor", "");
    drawTime();
  }

  function scrub(event) {
    if (event.buttons !== 1) return;
    const times = rows.map(([time, far]) => [x(far), time]);
    set("time", valuesAt(times, event.clientX - plot.getBoundingClientRect().left)[0]);
  }

  plot.addEventListener("pointerdown", scrub);
  plot.addEventListener("pointermove", scrub);
  listeners.time.push(drawTime);
  new ResizeObserver(draw).observe(plot);
  draw();
}

function startProfiles() {
  const shown = pageData.routes.filter((route) => route.profile?.rows.length);
  const card = byId("profiles");
  card.hidden = !shown.length;
  for (const route of shown) startProfile(card.querySelector(".lanes"), pageData.routes.indexOf(route));
  const patch = "M-11 -6h22v12h-22z";
  fillLegend(card.querySelector(".legend"), [
    [shown.length, "ground", "ground", patch],
    [shown.some((route) => route.profile.band), "band of heights", "band", patch],
    [shown.length, "path", "route", "M-12 0h24"],
    [shown.length, pageData.areas.length ? "sweeps or observes" : "observes", "camera", "M-10 0h20"],
  ]);
}
