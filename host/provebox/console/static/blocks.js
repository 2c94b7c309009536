// Draws the blocks of a document. Every figure comes as text, and is shown as it came.

import { address } from "./api.js";
import { fill, h } from "./dom.js";

export function pairs(items, style = "pairs") {
  const pair = ([label, text]) => h("div", null, h("dt", null, label), h("dd", null, h("bdi", null, text)));
  return h(`dl.${style}`, null, items.map(pair));
}

// A cell is text or an element.
export function table({ title, headings, rows, numeric = [], muted = [] }) {
  const style = (column) => (numeric[column] ? "numeric" : "");
  const head = headings.map((text, column) => h(`th.${style(column)}`, { scope: "col" }, text));
  const body = rows.map((row, index) => {
    const isMuted = muted.includes(index);
    const cells = row.map((cell, column) => h(`td.${style(column)}`, null, cell, isMuted && !column && " †"));
    return h(isMuted ? "tr.muted" : "tr", null, cells);
  });
  const whole = h("table", { "aria-label": title || null }, h("thead", null, h("tr", null, head)), h("tbody", null, body));
  return [h("div.scroll", null, whole), muted.length > 0 && h("small", null, "† not used")];
}

// The old picture stays until the new one is drawn, and only one is asked for at a time.
function plotFigure() {
  const caption = h("figcaption");
  const picture = h("img", { loading: "lazy", width: 920, height: 460, onload: next, onerror: next });
  const figure = h("figure", null, caption, picture);
  let wanted;
  let waiting = false;
  function next() {
    const source = address("plot", { key: wanted.key, version: wanted.version });
    waiting = picture.getAttribute("src") !== source;
    if (waiting) picture.src = source;
  }
  figure.update = (plot) => {
    if (plot.key !== wanted?.key) picture.removeAttribute("src");
    waiting &&= plot.key === wanted.key;
    wanted = plot;
    caption.textContent = picture.alt = plot.title;
    if (!waiting) next();
  };
  return figure;
}

export function plotRow() {
  const row = h("div.plots");
  row.update = (plots) => {
    if (plots.length !== row.children.length) fill(row, plots.map(plotFigure));
    plots.forEach((plot, index) => row.children[index].update(plot));
    return row;
  };
  return row;
}

const BODIES = {
  fields: (block) => pairs(block.items),
  note: (block) => block.paragraphs.map((text) => h("p", null, text)),
  rows: table,
};

export function blocks(listed) {
  const groups = [];
  for (const block of listed) {
    if (block.type === "plot" && Array.isArray(groups.at(-1))) groups.at(-1).push(block);
    else groups.push(block.type === "plot" ? [block] : block);
  }
  return groups.map((group) =>
    Array.isArray(group)
      ? plotRow().update(group)
      : h("section.block", null, group.title && h("h2", null, group.title), BODIES[group.type](group)),
  );
}
