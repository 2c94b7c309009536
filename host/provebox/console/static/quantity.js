// A number and its unit, as two controls that make one text such as "80 degF".

import { h, select } from "./dom.js";

const SPLIT = /^([-+]?[\d.,' ]*[\d.](?:[eE][-+]?\d+)?)\s*([^\d\s].*)?$/;
const SYMBOLS = { degF: "°F", degC: "°C", m3: "m³" };
const printed = (unit) => unit.replace(/degF|degC|m3/, (name) => SYMBOLS[name]);

// What does not read as a number stays whole in the box, for the server to judge.
function split(text) {
  const match = SPLIT.exec(String(text ?? "").trim());
  return match ? [match[1], match[2] ?? ""] : [String(text ?? ""), ""];
}

export function quantity({ value, example, units, label, change, field }) {
  const [number, unit] = split(value);
  const [exampleNumber, exampleUnit] = split(example?.value);
  const chosen = value ? unit : field?.unit || exampleUnit;
  const offered = [...new Set([...units, chosen])].filter(Boolean);
  const placeholder = example && example.lead + exampleNumber;
  const box = h("input", { value: number, placeholder, "aria-label": label, oninput: report, onchange: moveUnit });
  const choices = [["", "unit"], ...offered.map((name) => [name, printed(name)])];
  const list = select(choices, chosen, { "aria-label": `${label}: unit`, onchange: report });

  function report() {
    const typed = box.value.trim();
    const isBare = SPLIT.test(typed) && !split(typed)[1];
    change(isBare ? `${typed} ${list.value}`.trim() : typed);
  }

  // A unit typed after the number wins, and joins the list.
  function moveUnit() {
    const [typed, typedUnit] = split(box.value);
    if (!typedUnit || /^[.,]/.test(typedUnit)) return;
    if (![...list.options].some((option) => option.value === typedUnit)) {
      list.append(h("option", { value: typedUnit }, typedUnit));
    }
    [box.value, list.value] = [typed, typedUnit];
    report();
  }

  return h("div.joined", null, box, list);
}
