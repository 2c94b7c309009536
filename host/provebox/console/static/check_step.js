// The one thing that a check asks for now.

import { button, form, h, labelled, notice, submit } from "./dom.js";
import { verdictBadge } from "./page_result.js";

const box = (value, attributes) => h("input", { value, "data-focus": true, ...attributes });
const row = (...children) => h("div.inline", null, children);

function goOn(label) {
  const made = submit(label);
  made.dataset.focus = "";
  return made;
}

// Each takes the check, a function that sends an order, and what was typed before a refusal.
const ASKS = {
  confirm({ step }, send) {
    const findings = step.key === "inspection" && box();
    const done = findings ? row(labelled("Findings, if any", findings), submit("Done")) : goOn("Done");
    return form(() => send("confirm", { text: findings.value ?? "" }), done);
  },
  wait: (_, send) => form(() => send("confirm"), goOn("Go on")),
  room(_, send, typed) {
    const temperature = box(typed.text, { placeholder: "e.g. 20.5 degC" });
    const humidity = h("input", { value: typed.humidity });
    const fields = row(labelled("Room temperature, with its unit", temperature), labelled("Humidity [%]", humidity), submit("Record"));
    return form(() => send("room", { text: temperature.value, humidity: humidity.value }), fields);
  },
  leak({ unit }, send, typed) {
    const drop = box(typed.text);
    return form(() => send("leak", { text: drop.value }), row(labelled(`Pressure lost [${unit}]`, drop), submit("Record")));
  },
  point({ step, unit, problem }, send, typed) {
    const applied = box(typed.text, { placeholder: step.target });
    const asItIs = problem?.unsteady && button("Take it as it is", () => send("read-unsteady", { text: applied.value }));
    return form(
      () => send("read", { text: applied.value }),
      row(labelled(`The reference shows [${unit}]`, applied), submit("Take reading"), asItIs),
      h("small", null, `Leave it empty if the reference shows just ${step.target}.`),
    );
  },
  // The focus goes to the verdict, so that one Enter too many makes no choice.
  adjust({ judgement }, send) {
    const note = h("input");
    return [
      h("div.headline", { tabindex: -1, "data-focus": true }, verdictBadge(judgement.verdict), h("p", null, judgement.figures)),
      judgement.reasons.map((text) => notice(text, "bad")),
      h("p", null, judgement.advice),
      row(labelled("What you adjusted", note)),
      h(
        "div.actions",
        null,
        button("I have adjusted it", () => send("adjusted", { text: note.value }), "primary"),
        button("Leave it as it is", () => send("leave")),
      ),
    ];
  },
};

export function stepView(check, send, typed) {
  const { step, stage, points, problem } = check;
  return [
    h("p.quiet", null, step.number ? `${stage}, point ${step.number} of ${points.length}` : stage),
    h("h2.instruction", null, step.instruction),
    problem && h("div", { role: "alert" }, notice(problem.message, "bad")),
    ASKS[step.action](check, send, problem ? typed : {}),
  ];
}
