// A job's form: everyday fields first, the rest folded away, and each fault at its field.

import { CONTROLS } from "./controls.js";
import { fill, h, newId, sentence } from "./dom.js";

const WIDE = ["pair", "stated", "measured", "choices"];

// A list's items count from 1, as the server's paths have them.
const keyIn = (table, key) => (Array.isArray(table) ? key - 1 : key);
const valueAt = (values, path) => path.split(".").reduce((table, key) => table?.[keyIn(table, key)], values);

function setValue(values, path, value) {
  const keys = path.split(".");
  const last = keys.pop();
  keys.reduce((table, key) => (table[keyIn(table, key)] ??= {}), values)[last] = value;
}

function exampleOf(field, examples = {}) {
  const example = examples[field.path.replace(/\.\d+\./, ".")];
  if (example) return { lead: "e.g. ", value: example };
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

export const fieldGrid = (fields, job) => h("div.fields", null, fields.map((field) => fieldView(field, job)));

// `job.given` gathers what was changed, by path. With `job.isFlat`, the values are kept by path too.
function fieldView(field, job) {
  const control = CONTROLS[field.control]({
    field,
    label: field.label,
    units: field.units,
    value: job.isFlat ? job.values[field.path] : valueAt(job.values, field.path),
    example: exampleOf(field, job.examples),
    change: (value) => {
      if (job.isFlat) job.values[field.path] = value;
      else setValue(job.values, field.path, value);
      (job.given ??= {})[field.path] = value;
      job.changed = true;
      job.onChange?.(field.path);
    },
  });
  const frame = fieldFrame(field.path, field.label, field.last ? "" : field.hint, control, WIDE.includes(field.control) ? "wide" : "");
  if (field.last) fill(frame.lastElementChild, h("span.last", null, "Last time: ", h("bdi", null, field.last)));
  return frame;
}

export function sections(job) {
  const isSet = (field) => {
    const value = valueAt(job.values, field.path);
    return value != null && String(value) !== String(field.default);
  };
  const isFirst = (field) => field.everyday || field.path in (job.examples ?? {}) || isSet(field);
  const grid = (fields) => fieldGrid(fields, job);
  return job.form.map(({ table, title, folded, fields }) => {
    const place = { "data-path": table || null, "aria-label": title };
    if (folded) return h("details.card", { ...place, open: fields.some(isSet) }, h("summary", null, title), grid(fields));
    const rare = fields.filter((field) => !isFirst(field));
    const more = rare.length > 0 && h("details", null, h("summary", null, `More: ${title.toLowerCase()}`), grid(rare));
    return h("section.card", place, h("h2", null, title), grid(fields.filter(isFirst)), more);
  });
}

// Each fault goes to the nearest field or section on its path. Returns whether one found its place.
export function showFaults(root, faults) {
  for (const old of root.querySelectorAll(".fault")) old.remove();
  for (const old of root.querySelectorAll("[aria-invalid]")) old.removeAttribute("aria-invalid");
  const places = new Map([...root.querySelectorAll("[data-path]")].map((place) => [place.dataset.path, place]));
  const marked = faults.flatMap(([given, message]) => {
    const path = given[0] === "certificate" ? given.map((key) => (typeof key === "number" ? key + 1 : key)) : given;
    const depth = path.findLastIndex((_, index) => places.has(path.slice(0, index + 1).join("."))) + 1;
    if (!depth) return [];
    const within = path.slice(depth).filter((key) => typeof key === "string");
    return [mark(places.get(path.slice(0, depth).join(".")), [...within, sentence(message)].join(": "))];
  });
  marked.sort((a, b) => (a.compareDocumentPosition(b) & Node.DOCUMENT_POSITION_FOLLOWING ? -1 : 1));
  marked[0]?.focus({ preventScroll: true });
  marked[0]?.scrollIntoView({ block: "center" });
  return marked.length > 0;
}

// For a request's `catch`: the faults go to their fields, and the error says what did not happen.
export const faultsIn = (root, lead) => (error) => {
  throw new Error(`${lead}: ${showFaults(root, error.faults ?? []) ? "mend what is marked in red" : error.message}`);
};

export function guardChanges(job, signal) {
  addEventListener("beforeunload", (event) => job.changed && event.preventDefault(), { signal });
  const ask = (event) => job.changed && !confirm("Leave without saving your changes?") && event.preventDefault();
  addEventListener("leave", ask, { signal });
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
