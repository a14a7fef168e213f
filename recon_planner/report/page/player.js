// The clock of the replay, and the start of the page.

const SECONDS_TO_REPLAY = 30;

function startPlayer() {
  const [slider, button, pace] = [byId("time"), byId("play"), byId("pace")];
  const usual = roundStep(pageData.end / SECONDS_TO_REPLAY);
  for (const factor of new Set([1, usual / 10, usual / 2, usual, usual * 2, usual * 10].sort((a, b) => a - b))) {
    html(pace, "option", { value: factor }, `${+factor.toPrecision(3)}×`).selected = factor === usual;
  }
  const seek = (time) => set("time", clamp(time, 0, pageData.end));
  let frame = null;

  function pause() {
    cancelAnimationFrame(frame);
    [frame, button.textContent] = [null, "Play"];
  }

  function toggle() {
    if (frame !== null) return pause();
    if (state.time >= pageData.end) seek(0);
    let before = null;
    frame = requestAnimationFrame(function tick(now) {
      seek(state.time + ((now - (before ?? now)) / 1000) * pace.value);
      before = now;
      if (state.time >= pageData.end) pause();
      else frame = requestAnimationFrame(tick);
    });
    button.textContent = "Pause";
  }

  function events() {
    const routes = state.chosen === null ? pageData.routes : [pageData.routes[state.chosen]];
    const times = routes.flatMap((route) => [
      ...route.activities.filter((row) => row[2] !== "travel").map((row) => row[0]),
      ...route.transmissions.map((row) => row[0]),
      route.path.at(-1)[0],
    ]);
    return times.sort((a, b) => a - b);
  }

  slider.max = pageData.end;
  slider.addEventListener("input", () => seek(+slider.value));
  button.addEventListener("click", toggle);
  byId("back").addEventListener("click", () => seek(events().reverse().find((t) => t < state.time) ?? 0));
  byId("forward").addEventListener("click", () => seek(events().find((t) => t > state.time) ?? pageData.end));
  byId("replay").addEventListener("keydown", (event) => {
    if (event.key !== " " || ![slider, byId("map")].includes(event.target)) return;
    event.preventDefault();
    toggle();
  });
  listeners.time.push((time) => {
    slider.value = time;
    slider.setAttribute("aria-valuetext", clock(time));
    byId("clock").textContent = `${clock(time)} / ${clock(pageData.end)}`;
  });
  const seekToAddress = () => seek(+new URLSearchParams(location.hash.slice(1)).get("t") || 0);
  addEventListener("hashchange", seekToAddress);
  seekToAddress();
}

for (const route of pageData.routes) route.served = [];
for (const place of pageData.places) {
  for (const [k, time] of place.visits ?? []) pageData.routes[k].served.push([time, place]);
}
for (const route of pageData.routes) route.served.sort((a, b) => a[0] - b[0]);
for (const key of document.querySelectorAll("[data-key]")) routeKey(key, +key.dataset.key);
byId("replay").hidden = false;
byId("replay").classList.toggle("still", pageData.end <= 0);
mapLegend();
startMap();
if (pageData.end > 0) {
  startCharts();
  startProfiles();
  startPlayer();
}
