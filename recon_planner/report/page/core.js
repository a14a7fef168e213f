// The data, the shared state, and small helpers. Names reach the page only as text nodes.
"use strict";

const byId = (id) => document.getElementById(id);
const pageData = JSON.parse(byId("data").textContent);
const namedPlaces = [...pageData.places, ...pageData.areas];
const state = { time: 0, chosen: null };
const listeners = { time: [], chosen: [] };

function set(name, value) {
  state[name] = value;
  for (const listener of listeners[name]) listener(value);
}

function filled(element, parent, attributes, text) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  parent?.append(element);
  return element;
}

const html = (parent, name, attributes = {}, text) =>
  filled(document.createElement(name), parent, attributes, text);
const svg = (parent, name, attributes = {}, text) =>
  filled(document.createElementNS(byId("map").namespaceURI, name), parent, attributes, text);
// Many marks share one path, which keeps ten thousand of them quick.
const path = (parent, kind, d, more = {}) => svg(parent, "path", { class: kind, d, ...more });

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const pair = ([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`;
const polyline = (points) => (points.length ? "M" + points.map(pair).join("L") : "");

// The least and greatest x, and then y.
const boxOf = (points) => [0, 1].map((i) => points.reduce(
  ([low, high], point) => [Math.min(low, point[i]), Math.max(high, point[i])], [Infinity, -Infinity]));

// The index of the last row that starts at or before the time, or -1.
function rowAt(rows, time) {
  let [low, high] = [0, rows.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rows[middle][0] <= time) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

// Rows are [time, ...values], and values change steadily between them.
function valuesAt(rows, time) {
  const k = rowAt(rows, time);
  const [from, to] = [rows[Math.max(k, 0)], rows[Math.min(k + 1, rows.length - 1)]];
  const share = to[0] > from[0] ? (time - from[0]) / (to[0] - from[0]) : 0;
  return from.slice(1).map((value, i) => value + share * (to[i + 1] - value));
}

// What carries a route's radio link now: -1 for the station, or a relay's route.
function uplinkAt(route, time) {
  const span = route.links[rowAt(route.links, time)];
  return span && time <= span[1] ? span[2] : null;
}

// The smallest of 1, 2 or 5 times a power of ten that is at least this.
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least * 0.999999);
}

function clock(seconds) {
  if (pageData.end > 0 && pageData.end < 20) return `${+seconds.toPrecision(3)} s`;
  const whole = Math.round(seconds);
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  const two = (number) => String(number).padStart(2, "0");
  return `${hours ? `${hours}:${two(minutes)}` : minutes}:${two(whole % 60)}`;
}

const distance = (metres) =>
  metres >= 1000 ? `${+(metres / 1000).toPrecision(3)} km` : `${+metres.toPrecision(3)} m`;
