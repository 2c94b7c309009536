// A table's columns, one to a row, so that a wide export is a list to search and scroll.

import { columnPicker } from "./column_picker.js";
import { fill, h, labelled, region, select } from "./dom.js";

const MANY = 12;
const FILTERS = {
  filled: ["Those with values", (column) => column.values.length > 0 || column.mapped],
  used: ["Those that are read", (column) => column.used],
  unused: ["Those that are not used", (column) => !column.used],
  mapped: ["Those that are mapped", (column) => column.mapped],
  all: ["All", () => true],
};

// A heading that the user named, and that is no column of the table as it is laid out.
const stray = (key) => ({ key, place: "", heading: key, values: [], used: false, mapped: false, picked: null });

function status(column) {
  const reading = [column.read_as, column.unit && `[${column.unit}]`].filter(Boolean).join(" ");
  return [
    column.used ? h("strong", null, reading) : h("span.quiet", null, "Not used"),
    column.origin && [" ", h("span.chip.info", null, column.origin)],
    column.note && h("small", null, column.note),
  ];
}

// `change` gets a column's key, and its new meaning or null.
export function columnList(change) {
  const body = h("tbody");
  const titles = ["Heading", "First values", "How it is read", "Read as"].map((text) => h("th", { scope: "col" }, text));
  const frame = h("div.scroll.column-list", null, h("table", { "aria-label": "Columns" }, h("thead", null, h("tr", null, titles)), body));
  const search = h("input", { type: "search", oninput: filter });
  const which = select(Object.entries(FILTERS).map(([key, [label]]) => [key, label]), "filled", { onchange: filter });
  const count = h("p.quiet");
  const tools = h("div.inline", null, labelled("Find a heading", search), labelled("Show", which), count);
  const list = h("div", null, tools, frame);
  let rows = new Map();
  let lastRefusal;

  function filter() {
    const wanted = search.value.trim().toLowerCase();
    for (const row of rows.values()) {
      const { column } = row;
      const isFound = `${column.heading} ${column.read_as ?? ""}`.toLowerCase().includes(wanted);
      const isKept = column.blamed || !column.place || row.contains(document.activeElement) || FILTERS[which.value][1](column);
      row.hidden = !tools.hidden && !(isFound && isKept);
    }
    count.textContent = `${[...rows.values()].filter((row) => !row.hidden).length} of ${rows.size} columns`;
  }

  function newRow({ key, place, heading }) {
    const values = region((texts) => texts.map((text) => [h("bdi", null, text), " "]), h("td.values"));
    const told = region(status, h("td"));
    let edits = 0; // so that a picker which is set back is drawn afresh
    function edit(meant) {
      edits += 1;
      change(key, meant);
    }
    const picker = region(({ column, given, meanings }) => columnPicker(column, given, meanings, edit), h("td.picker"));
    const row = h("tr", null, h("th", { scope: "row" }, h("bdi", null, heading), h("small", null, place)), values, told, picker);
    row.update = (column, given, meanings) => {
      row.column = column;
      row.classList.toggle("blamed", Boolean(column.blamed));
      values.update(column.values);
      told.update(column);
      // A picker that is in use is not drawn again under the user's hand.
      const { heading, place, picked, mapped, has_unit, has_odd_unit } = column;
      const source = { heading, place, picked, mapped, has_unit, has_odd_unit, values: column.values.slice(0, 1) };
      if (given == null || !picker.contains(document.activeElement)) {
        const hadFocus = picker.contains(document.activeElement);
        picker.update({ column: source, given, meanings, edits });
        if (hadFocus && !picker.contains(document.activeElement)) picker.firstChild.focus();
      }
    };
    return row;
  }

  // `chosen` maps each key to the user's meaning, which is null while it is still to be picked.
  list.update = (view, chosen, originOf) => {
    const strays = [...chosen.keys()].filter((key) => !view.columns.some((column) => column.key === key)).map(stray);
    const before = rows;
    rows = new Map();
    for (const column of [...strays, ...view.columns]) {
      const id = JSON.stringify([column.key, column.place, column.heading]);
      const row = before.get(id) ?? newRow(column);
      row.update({ ...column, origin: originOf(column) }, chosen.get(column.key), view.meanings);
      rows.set(id, row);
    }
    if (String([...rows.keys()]) !== String([...before.keys()])) fill(body, [...rows.values()]);
    list.hidden = rows.size === 0;
    tools.hidden = rows.size <= MANY;
    if (view.remembered && chosen.size) which.value = "mapped"; // or they could lie far down the list
    filter();
    const first = body.querySelector(".blamed:not([hidden])");
    const isPicking = frame.contains(document.activeElement);
    if (first && view.refusal !== lastRefusal && !isPicking) frame.scrollTop = first.offsetTop - body.offsetTop;
    lastRefusal = view.refusal;
  };
  return list;
}
