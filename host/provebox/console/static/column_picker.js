// Says what one column of a table is. The answer is written as a heading would be.

import { fill, h, labelled, newId, select, sentence } from "./dom.js";

const IGNORE = "ignore";
const UNCLEAR = "?";

function written({ column, labels, part, unit }, meanings) {
  const words = meanings.labels.map(({ name, across }) => {
    const value = labels[name];
    return value && (across === "percent" ? `${value} %` : across ? `${name} ${value}` : value);
  });
  const { spelt } = meanings.columns.find(({ name }) => name === column);
  const named = /^\d/.test(part) ? [spelt, part] : [part, spelt]; // a leading number would be an item's
  return [...words, ...named, unit && `[${unit}]`].filter(Boolean).join(" ");
}

// `given` is the user's choice so far. `change` gets the new one, or null for none.
export function columnPicker(source, given, meanings, change) {
  const name = source.heading || source.place;
  const state = { column: "", labels: {}, part: "", unit: "", ...structuredClone(source.picked) };
  const declared = () => meanings.columns.find((column) => column.name === state.column);
  const current = given == null ? "" : given === IGNORE ? IGNORE : source.mapped && state.column ? state.column : UNCLEAR;
  const unpicked = source.mapped && given == null ? "As the job says" : "By its heading";
  const offered = [["", unpicked], [IGNORE, "Ignore"], ...meanings.columns.map(({ name }) => [name, sentence(name)])];
  if (current === UNCLEAR) offered.push([UNCLEAR, given]);
  const main = select(offered, current, { "aria-label": `Read ${name} as`, onchange: pick });
  const details = h("div.details");

  function pick() {
    if (main.value === UNCLEAR) return change(given);
    const before = declared();
    state.column = main.value;
    const now = declared();
    if (!now?.takes_labels) state.labels = {};
    if (!now?.parts.includes(state.part)) state.part = "";
    if (String(now?.units) !== String(before?.units)) state.unit = "";
    draw();
    change(now ? written(state, meanings) : main.value || null);
  }

  function detail(label, control, keep) {
    control.setAttribute("aria-label", `${sentence(label)} of ${name}`);
    control.addEventListener("change", () => {
      keep(control.value.trim());
      main.value = state.column;
      change(written(state, meanings));
    });
    return labelled(sentence(label), control);
  }

  const oneOf = (words, chosen) => select([["", "–"], ...[...new Set([...words, chosen])].filter(Boolean).map((word) => [word, word])], chosen ?? "");

  function labelBox({ name, choices, across }) {
    const value = state.labels[name];
    const control = across ? h("input.short", { value, inputmode: "decimal" }) : oneOf(choices, value);
    return detail(across === "percent" ? `${name} in %` : name, control, (text) => (state.labels[name] = text));
  }

  // No unit is filled in beforehand: a guess would look as right as the truth.
  function unitBox({ units }) {
    const list = h("datalist", { id: newId() }, units.map((value) => h("option", { value })));
    return [detail("unit", h("input", { value: state.unit, list: list.id, spellcheck: "false" }), (text) => (state.unit = text)), list];
  }

  function draw() {
    const column = declared();
    if (!column) return fill(details);
    const lacksUnit = column.is_count ? source.has_odd_unit : column.units.length > 0 && !source.has_unit;
    fill(
      details,
      main.value && column.takes_labels && meanings.labels.filter(({ name }) => name !== column.name).map(labelBox),
      main.value && column.parts.length > 0 && detail("part", oneOf(column.parts, state.part), (text) => (state.part = text)),
      (state.unit || (lacksUnit && (main.value || source.values.length > 0))) && unitBox(column),
    );
  }

  draw();
  return [main, details];
}
