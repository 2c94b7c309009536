// Draws the blocks of a document. Every figure comes as text, and is shown as it came.

import { chart } from "./chart.js";
import { h, region } from "./dom.js";

const STYLES = { pass: "good", fail: "bad", invalid: "warning", overdue: "bad", failed: "bad", soon: "warning" };

export const chip = (state, words = state) => state && h(`span.chip.${STYLES[state] ?? "info"}`, null, words);
export const verdictBadge = (verdict) => h(`strong.verdict.${verdict}`, null, verdict.toUpperCase());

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

export const plotRow = (style = "") => region((plots) => plots.map(chart), h(`div.plots.${style}`));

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
      ? h("div.plots", null, group.map(chart))
      : h("section.block", null, group.title && h("h2", null, group.title), BODIES[group.type](group)),
  );
}
