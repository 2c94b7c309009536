// The one thing that a check asks for now.

import { verdictBadge } from "./blocks.js";
import { actions, button, form, h, inline as row, labelled, notice, submit } from "./dom.js";

const box = (value, attributes) => h("input", { value, "data-focus": true, ...attributes });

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
  point({ step, unit, problem, can_skip }, send, typed) {
    const [applied, reason] = [box(typed.action?.startsWith("read") ? typed.text : "", { placeholder: step.target }), h("input")];
    const asItIs = problem?.unsteady && button("Take it as it is", () => send("read-unsteady", { text: applied.value }));
    const skip = form(() => send("skip", { text: reason.value }), row(labelled("Why it is skipped", reason), h("button", { type: "submit" }, "Skip it")));
    return [
      form(
        () => send("read", { text: applied.value }),
        row(labelled(`The reference shows [${unit}]`, applied), submit("Take reading"), asItIs),
        h("small", null, `Leave it empty if the reference shows just ${step.target}.`),
      ),
      can_skip && h("details", { open: typed.action === "skip" }, h("summary.lesser", null, "Skip this point"), skip),
    ];
  },
  // The focus goes to the verdict, so that one Enter too many makes no choice.
  adjust({ judgement, points, unit, aim, problem }, send, typed, trimming) {
    const [note, applied] = [h("input"), h("input", { value: problem && typed.action === "aim" && typed.text })];
    const isGood = judgement.verdict === "pass" && !judgement.needs_trim;
    const targets = [...new Set(points.map(({ target }) => target))].sort((a, b) => parseFloat(a) - parseFloat(b));
    const ends = [...new Set([targets[0], targets.at(-1)])].map((target) => button(`At ${target}`, () => send("aim", { text: target })));
    const leave = button(isGood ? "Leave it as it is, and go on" : "Leave it as it is", () => send("leave"), isGood ? "primary" : "");
    const adjusting = [
      h("p", null, judgement.advice),
      form(() => send("aim", { text: applied.value }), row(ends, labelled(`Or at [${unit}]`, applied), h("button", { type: "submit" }, "Watch"))),
      h("strong", null, `With ${aim} applied:`),
      trimming,
      row(labelled("What you adjusted", note)),
      actions(button("I have adjusted it", () => send("adjusted", { text: note.value }), isGood ? "" : "primary"), !isGood && leave),
    ];
    return [
      h("div.headline", { tabindex: -1, "data-focus": true }, verdictBadge(judgement.verdict), h("p", null, judgement.figures)),
      judgement.reasons.map((text) => notice(text, "bad")),
      isGood ? [actions(leave), h("details", { open: typed.action === "aim" }, h("summary.lesser", null, "Adjust it all the same"), adjusting)] : adjusting,
    ];
  },
};

export function stepView(check, send, typed, trimming) {
  const { step, stage, points, problem } = check;
  return [
    h("p.quiet", null, step.number ? `${stage}, point ${step.number} of ${points.length}` : stage),
    h("h2.instruction", null, check.judgement?.verdict === "pass" && !check.judgement.needs_trim ? "It needs no adjustment." : step.instruction),
    problem && h("div", { role: "alert" }, notice(problem.message, "bad")),
    ASKS[step.action](check, send, problem || typed.action === "aim" ? typed : {}, trimming),
  ];
}
