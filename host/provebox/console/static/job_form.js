// A job's form: everyday fields first, the rest folded away, and each fault at its field.

import { CONTROLS } from "./controls.js";
import { h, newId, sentence } from "./dom.js";

const WIDE = ["pair", "stated", "measured", "choices"];

const valueAt = (values, path) => path.split(".").reduce((table, key) => table?.[key], values);

function setValue(values, path, value) {
  const keys = path.split(".");
  const last = keys.pop();
  keys.reduce((table, key) => (table[key] ??= {}), values)[last] = value;
}

function exampleOf(field, examples) {
  if (field.path in examples) return { lead: "e.g. ", value: examples[field.path] };
  const hasDefault = field.default != null && field.default.length !== 0;
  return hasDefault ? { lead: "", value: field.default } : null;
}

export function fieldFrame(path, label, hint, control, style = "") {
  const first = control.querySelector("input") ?? control.querySelector("select") ?? control;
  const note = h("small", { id: newId() }, hint);
  first.id = newId();
  first.setAttribute("aria-describedby", note.id);
  return h(`div.field.${style}`, { "data-path": path }, h("label", { for: first.id }, label), control, note);
}

function fieldView(field, job) {
  const control = CONTROLS[field.control]({
    field,
    label: field.label,
    units: field.units,
    value: valueAt(job.values, field.path),
    example: exampleOf(field, job.examples),
    change: (value) => {
      setValue(job.values, field.path, value);
      job.changed = true;
    },
  });
  return fieldFrame(field.path, field.label, field.hint, control, WIDE.includes(field.control) ? "wide" : "");
}

// `extras` holds an element to put at the head of a section, by its table.
export function sections(job, extras) {
  const isSet = (field) => {
    const value = valueAt(job.values, field.path);
    return value != null && String(value) !== String(field.default);
  };
  const isFirst = (field) => field.everyday || field.path in job.examples || isSet(field);
  const grid = (fields) => h("div.fields", null, fields.map((field) => fieldView(field, job)));
  return job.form.map(({ table, title, folded, fields }) => {
    const place = { "data-path": table || null, "aria-label": title };
    if (folded) return h("details.card", { ...place, open: fields.some(isSet) }, h("summary", null, title), grid(fields));
    const rare = fields.filter((field) => !isFirst(field));
    const more = rare.length > 0 && h("details", null, h("summary", null, `More: ${title.toLowerCase()}`), grid(rare));
    return h("section.card", place, h("h2", null, title), extras[table], grid(fields.filter(isFirst)), more);
  });
}

// Each fault goes to the nearest field or section on its path. Returns whether one found its place.
export function showFaults(root, faults) {
  for (const old of root.querySelectorAll(".fault")) old.remove();
  for (const old of root.querySelectorAll("[aria-invalid]")) old.removeAttribute("aria-invalid");
  const places = new Map([...root.querySelectorAll("[data-path]")].map((place) => [place.dataset.path, place]));
  const marked = faults.flatMap(([path, message]) => {
    const depth = path.findLastIndex((_, index) => places.has(path.slice(0, index + 1).join("."))) + 1;
    if (!depth) return [];
    const within = path.slice(depth).filter((key) => typeof key === "string");
    return [mark(places.get(path.slice(0, depth).join(".")), [...within, sentence(message)].join(": "))];
  });
  marked[0]?.focus({ preventScroll: true });
  marked[0]?.scrollIntoView({ block: "center" });
  return marked.length > 0;
}

function mark(place, message) {
  const fault = h("p.fault", { id: newId(), tabindex: -1 }, message);
  for (let fold = place.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
  if (!place.matches(".field")) {
    place.firstElementChild.after(fault);
    return fault;
  }
  const control = place.querySelector("input") ?? place.querySelector("select");
  place.lastElementChild.before(fault);
  control.setAttribute("aria-invalid", "true");
  control.setAttribute("aria-describedby", fault.id);
  return control;
}
