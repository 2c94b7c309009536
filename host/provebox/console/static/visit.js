// Picks what is worked on, and asks for today's values.

import { get } from "./api.js";
import { fill, h, inline, labelled, options, select } from "./dom.js";
import { fieldGrid } from "./job_form.js";

const MANY = 12;

// `subjects` are [origin, name, label]. Its `chosen()` gives { origin, name }, or null.
export function subjectPicker(label, subjects, wanted, onchange, none) {
  const choices = [...(none ? [["", none]] : []), ...subjects.map(([origin, name, words]) => [`${origin}:${name}`, words])];
  const key = ["tag", "job"].map((origin) => `${origin}:${wanted[origin]}`).find((each) => choices.some(([value]) => value === each));
  const list = select(choices, key, { onchange });
  const squeezed = (text) => text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
  function narrow({ target }) {
    const [before, words] = [list.value, target.value.split(/\s+/).map(squeezed)];
    fill(list, options(choices.filter(([, text]) => words.every((word) => squeezed(text).includes(word))), before));
    if (list.value !== before) onchange();
  }
  const picker = inline(subjects.length > MANY && labelled("Find a tag, customer or site", h("input", { type: "search", oninput: narrow })), labelled(label, list));
  picker.chosen = () => (list.value ? { origin: list.value.slice(0, 3), name: list.value.slice(4) } : null);
  return picker;
}

// `typed` holds what was typed before another prover was picked, which `onChange` is told of.
export async function visitOf(query, onChange, typed = {}) {
  const visit = await get("visit", query);
  const kept = Object.entries(typed).filter(([path]) => path in visit.values);
  Object.assign(visit, { isFlat: true, onChange, given: { ...typed }, values: { ...visit.values, ...Object.fromEntries(kept) } });
  const rare = visit.fields.filter((field) => !field.everyday);
  visit.view = [
    fieldGrid(visit.fields.filter((field) => field.everyday), visit),
    rare.length > 0 && h("details", null, h("summary", null, "More for this visit"), fieldGrid(rare, visit)),
  ];
  return visit;
}
