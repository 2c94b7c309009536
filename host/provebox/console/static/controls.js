// One control for each kind of key. Each shows `value` and calls `change` with the new one.

import { fill, h, select, ticked } from "./dom.js";
import { quantity } from "./quantity.js";

const FORMS = [
  ["expanded", "Expanded, with k"],
  ["limit", "Limit (±)"],
  ["standard", "Standard"],
  ["observations", "Observations"],
];

const isTable = (value) => value !== null && typeof value === "object" && !Array.isArray(value);
const asList = (value) => (Array.isArray(value) ? value : value == null ? [] : [value]);
const partOf = (example, key) => (example?.value[key] ? { ...example, value: example.value[key] } : null);

function text({ value, example, label, change }) {
  const placeholder = example && example.lead + example.value;
  return h("input", { value, placeholder, "aria-label": label, oninput: (event) => change(event.target.value) });
}

// A date that the picker cannot show is left as text, so that it is not lost.
function date(given) {
  const input = text(given);
  if (/^(\d{4}-\d\d-\d\d)?$/.test(given.value ?? "")) input.type = "date";
  return input;
}

function choice({ value, field, label, change }) {
  const known = new Map(field.choices);
  if (value != null && !known.has(value)) known.set(value, value);
  const choices = field.default == null ? [["", "not given"], ...known] : [...known];
  const onchange = (event) => change(event.target.value);
  return select(choices, value ?? field.default ?? "", { "aria-label": label, onchange });
}

function toggle({ value, field, label, change }) {
  const isOn = /^(true|yes|on|1|t|y)$/i.test(value ?? field.default);
  const onchange = (event) => change(event.target.value === "yes");
  return select([["no", "No"], ["yes", "Yes"]], isOn ? "yes" : "no", { "aria-label": label, onchange });
}

function choices({ value, field, change }) {
  const given = asList(value);
  const known = new Map([...given.map((name) => [name, name]), ...field.choices]);
  const report = () => change([...group.querySelectorAll(":checked")].map((box) => box.value));
  const tick = ([name, words]) => ticked(words, h("input", { type: "checkbox", value: name, checked: given.includes(name) }));
  const group = h("div.ticks", { onchange: report }, [...known].map(tick));
  return group;
}

function pair({ value, example, units, label, change, field }) {
  const ends = [0, 1].map((index) => asList(value)[index] ?? "");
  const end = (index, name) =>
    (units.length ? quantity : text)({
      value: ends[index],
      example: partOf(example, index),
      units,
      field,
      label: `${label}: ${name}`,
      change: (typed) => {
        ends[index] = typed;
        change([...ends]);
      },
    });
  const named = (name, index) => h("div.part", null, name, end(index, name.toLowerCase()));
  return h("div.joined.spaced", null, field?.parts.length ? field.parts.map(named) : [end(0, "first"), end(1, "second")]);
}

// Semicolons, because a comma may be a decimal mark.
function list({ value, label, change }) {
  const items = (typed) => typed.split(";").map((item) => item.trim()).filter(Boolean);
  const example = { lead: "", value: "with ; between them" };
  return text({ value: asList(value).join("; "), example, label, change: (typed) => change(items(typed)) });
}

// Keys of the table that no control shows, such as `dof`, stay in it.
function keyed(table, { example, label, change }) {
  return (key, name, more) => ({
    value: table[key],
    example: partOf(example, key),
    label: name ? `${label}: ${name}` : label,
    change: (typed) => {
      table[key] = typed;
      change({ ...table });
    },
    ...more,
  });
}

function stated(given, table = isTable(given.value) ? { ...given.value } : {}) {
  const key = keyed(table, given);
  let form = FORMS.find(([name]) => name in table)?.[0] ?? "expanded";
  const parts = h("div.joined.spaced");
  const draw = () =>
    fill(
      parts,
      form === "observations" ? list(key(form)) : text(key(form)),
      form === "expanded" && h("label.factor", null, "k =", text(key("k", "k"))),
      select(FORMS, form, { "aria-label": `${given.label}: form`, onchange }),
    );
  function onchange(event) {
    const amount = table[form];
    const isAmount = form !== "observations" && event.target.value !== "observations";
    for (const name of [form, "k", "distribution"]) delete table[name];
    form = event.target.value;
    key(form).change(isAmount ? amount : null);
    draw().querySelector("select").focus();
  }
  return draw();
}

function measured(given) {
  const table = isTable(given.value) ? { ...given.value } : {};
  const value = text(keyed(table, given)("value", "value", { example: { lead: "", value: "value and unit" } }));
  const rest = stated({ ...given, label: `${given.label}: uncertainty` }, table);
  return h("div.stacked", null, value, rest);
}

// A condition: typed in, read by an input of the box, or shared with another condition.
function source(given) {
  const { value, field, label, units, change } = given;
  let table = isTable(value) ? { ...value } : { value };
  const isLater = field.control === "origin";
  const isInput = (name) => /^(loop|pt100)/.test(name);
  const words = ([name, title]) => [name, isInput(name) ? `Read from ${title}` : `Same as ${title.toLowerCase()}`];
  const origins = new Map([["", isLater ? "Typed in at each visit" : "Typed in"], ...field.choices.map(words)]);
  const origin = table.input ?? table.same_as ?? "";
  if (!origins.has(origin)) origins.set(origin, origin);
  const detail = h("div");
  const draw = () =>
    fill(
      detail,
      !isLater && !table.input && !table.same_as && quantity({ ...given, value: table.value }),
      /^loop/i.test(table.input) && [
        pair(keyed(table, { label, change })("range", "range", { units })),
        h("small", null, `At ${asList(table.output ?? ["4 mA", "20 mA"]).join(" and at ")}`),
      ],
    );
  function onchange({ target: { value: name } }) {
    const { range, output } = name.startsWith("loop") ? table : {};
    table = name ? { [isInput(name) ? "input" : "same_as"]: name, range, output } : {};
    change({ ...table });
    draw();
  }
  return h("div.stacked", null, select([...origins], origin, { "aria-label": `${label}: source`, onchange }), draw());
}

export const CONTROLS = {
  text, number: text, amount: text, date, quantity, choice, switch: toggle, choices, pair, list, stated, measured, source,
  origin: source,
};
