// Draws a plot from its data. The axes are worked out here; no figure of a result is.

import { h } from "./dom.js";

const [WIDTH, HEIGHT] = [480, 250];
const MARGIN = { top: 10, right: 16, bottom: 44 };
const LETTER = 7.4; // about the width of a digit in the labels
const DAY_MS = 86_400_000;
const MOST_MARKERS = 25;
const MARKERS = ["M-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0", "M-3.2-3.2h6.4v6.4h-6.4z", "M0-4.2l4 7.4h-8z", "M0-4.4l4.4 4.4-4.4 4.4-4.4-4.4z"];

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.flat(Infinity).filter(Boolean));
  return element;
}

const text = (x, y, anchor, words, more) => svg("text", { x, y, "text-anchor": anchor, ...more }, words);
const path = (style, d) => svg("path", { class: style, d });
const isBound = (series) => ["limit", "warning"].includes(series.style);
const isLevel = (series) => series.x.length === 0 || (isBound(series) && series.y.length === 1);
const shortened = (words, length) => (words.length > length ? `${words.slice(0, length - 1)}…` : words);

function extent(values, least) {
  const low = values.reduce((a, b) => Math.min(a, b), Infinity);
  const high = values.reduce((a, b) => Math.max(a, b), -Infinity);
  if (!values.length) return [0, 1];
  const margin = Math.max(0.07 * (high - low), high === low ? least(high) : 0);
  return [low - margin, high + margin];
}

// Round steps, each labelled with just the decimals that tell it from the next.
function ticks([low, high], most, least = 0) {
  const rough = Math.max((high - low) / most, least);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((times) => times * power >= rough * 0.999);
  const decimals = Math.min(20, Math.max(0, -Math.floor(Math.log10(step) + 1e-9)));
  const first = Math.ceil(low / step);
  const count = Math.min(20, Math.floor(high / step) - first + 1);
  return Array.from({ length: count }, (_, n) => (first + n) * step + 0).map((at) => [at, at.toFixed(decimals)]);
}

const scale = ([low, high], from, to) => (value) => from + ((value - low) / (high - low)) * (to - from);

// How x is placed and labelled: as numbers, as days, or as names in their order.
function across(listed) {
  const given = listed.filter((series) => !isLevel(series)).flatMap((series) => series.x);
  if (given.every((x) => typeof x !== "string")) {
    const span = extent(given, (x) => Math.max(1, Math.abs(x) / 10));
    return { place: (x) => x, span, marks: ticks(span, 6, given.every(Number.isInteger) ? 1 : 0) };
  }
  if (given.every((x) => /^\d{4}-\d\d-\d\d/.test(x))) {
    const place = (x) => Date.parse(x.slice(0, 10)) / DAY_MS;
    const span = extent(given.map(place), () => 2);
    return { place, span, marks: ticks(span, 4, 1).map(([at]) => [at, new Date(at * DAY_MS).toISOString().slice(0, 10)]) };
  }
  const names = [...new Set(given)];
  return { place: (x) => names.indexOf(x), span: [-0.5, names.length - 0.5], marks: names.map((name, at) => [at, shortened(name, 10)]) };
}

function drawSeries(series, order, points, frame) {
  const tone = isBound(series) ? series.style : series.style === "hollow" ? "hollow" : `tone-${order % 5}`;
  if (isLevel(series)) return path(`line ${isBound(series) ? tone : "level"}`, `M${frame.left} ${points[0].y}H${WIDTH - MARGIN.right}`);
  if (series.style === "bars") {
    const half = (0.45 * (WIDTH - frame.left - MARGIN.right)) / (points.length + 2);
    return path(`mark ${tone}`, points.map(({ x, y }) => `M${x - half} ${frame.zero}V${y}h${2 * half}V${frame.zero}z`).join(""));
  }
  const isJoined = series.style === "line" || isBound(series);
  const hasMarkers = !isBound(series) && (!isJoined || points.length < MOST_MARKERS);
  const marker = MARKERS[series.style === "hollow" ? 0 : order % MARKERS.length];
  return [
    path(`bar ${tone}`, points.filter(({ error }) => error).map(({ x, y, error }) => `M${x - 3} ${y - error}h6m-3 0v${2 * error}m-3 0h6`).join("")),
    isJoined && path(`line ${tone}`, points.map(({ x, y }, n) => `${n ? "L" : "M"}${x} ${y}`).join("")),
    hasMarkers && points.map(({ x, y }) => svg("path", { class: `mark ${tone}`, d: marker, transform: `translate(${x} ${y})` })),
  ];
}

function onAxes({ series: listed, x_label, y_label }, orderOf) {
  const heights = listed.flatMap(({ y, errors, style }) => [...y.flatMap((at, n) => [at - (errors[n] ?? 0), at + (errors[n] ?? 0)]), ...(style === "bars" ? [0] : [])]);
  const tall = extent(heights, (y) => Math.abs(y) / 1000 || 1);
  const [levels, { place, span, marks }] = [ticks(tall, 5), across(listed)];
  const left = 28 + LETTER * Math.max(2, ...levels.map(([, label]) => label.length));
  const [right, bottom] = [WIDTH - MARGIN.right, HEIGHT - MARGIN.bottom];
  const [toX, toY] = [scale(span, left, right), scale(tall, bottom, MARGIN.top)];
  const pointsOf = (series) =>
    series.y.map((y, n) => ({ x: isLevel(series) ? left : toX(place(series.x[n])), y: toY(y), error: toY(0) - toY(series.errors[n] ?? 0) }));
  return [
    levels.map(([at, label]) => [path("grid", `M${left} ${toY(at)}H${right}`), text(left - 6, toY(at) + 4, "end", label)]),
    marks.filter(([at, label]) => toX(at) + (LETTER * label.length) / 2 < WIDTH).map(([at, label]) => [path("axis", `M${toX(at)} ${bottom}v4`), text(toX(at), bottom + 18, "middle", label)]),
    path("axis", `M${left} ${MARGIN.top}V${bottom}H${right}`),
    text((left + right) / 2, HEIGHT - 6, "middle", x_label),
    text(0, 0, "middle", y_label, { transform: `translate(13 ${bottom / 2}) rotate(-90)` }),
    listed.map((series) => drawSeries(series, orderOf(series), pointsOf(series), { left, zero: toY(0) })),
  ];
}

// Labelled bars lie on their side, where their labels can be read.
function ranking({ series: listed, y_label }) {
  const names = [...new Set(listed.flatMap((series) => series.x))];
  const left = 10 + 0.92 * LETTER * Math.min(26, Math.max(...names.map((name) => name.length)));
  const [right, bottom] = [WIDTH - MARGIN.right, HEIGHT - MARGIN.bottom];
  const values = listed.flatMap((series) => series.y);
  const span = [Math.min(0, ...values) * 1.05, Math.max(0, ...values) * 1.05 || 1];
  const [toX, row] = [scale(span, left, right), (bottom - MARGIN.top) / Math.max(names.length, 3)];
  const thickness = (0.7 * row) / listed.length;
  const top = (name, order) => MARGIN.top + row * (names.indexOf(name) + 0.15) + order * thickness;
  return [
    ticks(span, 5).map(([at, label]) => [path("grid", `M${toX(at)} ${MARGIN.top}V${bottom}`), text(toX(at), bottom + 18, "middle", label)]),
    names.map((name) => text(left - 6, top(name, 0) + 0.35 * row + 4, "end", shortened(name, 26))),
    listed.map(({ x, y }, order) => path(`mark tone-${order % 5}`, x.map((name, n) => `M${toX(0)} ${top(name, order)}H${toX(y[n])}v${thickness}H${toX(0)}z`).join(""))),
    text((left + right) / 2, HEIGHT - 6, "middle", y_label),
  ];
}

function withFigures(series) {
  const kept = (values) => values.filter((_, n) => Number.isFinite(series.y[n]) && series.x[n] !== null);
  return { ...series, x: kept(series.x), y: kept(series.y), errors: kept(series.errors) };
}

export function chart(given) {
  const plot = { ...given, series: given.series.map(withFigures).filter((series) => series.y.length) };
  const labels = [...new Set(plot.series.filter((series) => !isBound(series) && !isLevel(series)).map((series) => series.label))];
  const orderOf = (series) => Math.max(0, labels.indexOf(series.label));
  const isRanking = plot.series[0]?.style === "bars" && typeof plot.series[0].x[0] === "string";
  const named = new Map(plot.series.filter((series) => series.label).map((series) => [series.label, series]));
  const swatch = (series) => {
    const isLine = isBound(series) || isLevel(series);
    const sample = isLine ? path(`line ${isBound(series) ? series.style : "level"}`, "M0 6H22") : drawSeries({ ...series, style: series.style === "hollow" ? "hollow" : "points" }, orderOf(series), [{ x: 11, y: 6 }]);
    return h("span", null, svg("svg", { viewBox: "0 0 22 12", "aria-hidden": "true" }, sample), series.label);
  };
  return h(
    "figure.chart",
    null,
    h("figcaption", null, plot.title),
    svg("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": plot.title }, isRanking ? ranking(plot) : onAxes(plot, orderOf)),
    h("div.legend", null, [...named.values()].map(swatch)),
  );
}
