// The one thing that a water draw or a can asks for now, and what can be done beside it.

import { actions, button, fill, form, h, inline, labelled, notice, question, select, submit } from "./dom.js";
import { fieldFrame } from "./job_form.js";
import { quantity } from "./quantity.js";

function readings(asks, values, ...buttons) {
  const field = ({ name, label, unit, units, hint }) => {
    const control = quantity({ value: values[name], units, label, field: { unit }, change: (typed) => (values[name] = typed) });
    return fieldFrame(name, label, hint, control);
  };
  return [h("div.fields", null, asks.map(field)), actions(buttons)];
}

// A question is about the values that were sent, so it goes as soon as one is changed.
function withProblem(problem, view, keep) {
  if (!problem?.doubted) return [problem && h("div", { role: "alert" }, notice(problem.message, "bad")), view];
  const correct = button("Correct it", () => (asked.remove(), view.querySelector("input").focus()), "primary");
  const asked = question("Nothing has been recorded yet", notice(problem.message), correct, button("It is right: record it", keep));
  view.addEventListener("input", () => asked.remove());
  return [view, asked];
}

function stepForm(live, send, draft) {
  const { action, asks } = live.step;
  if (action === "enter") return form(() => send("enter", { values: draft }), readings(asks, draft, submit("Record")));
  if (action === "confirm") {
    const goOn = submit("Go on");
    goOn.dataset.focus = "";
    return form(() => send("confirm"), goOn);
  }
  // No button has the focus here, so that one Enter too many files nothing.
  if (action === "judge") return actions(button("File the result", () => send("confirm"), "primary"), live.can_add_run && button("Another run", () => send("more")));
  return h("p.quiet", null, "This step ends by itself.");
}

export function stepView(live, send, draft, problem) {
  const reason = h("input");
  const skip = form(() => send("skip", { text: reason.value }), inline(labelled("Why it is skipped", reason), h("button", { type: "submit" }, "Skip it")));
  return [
    h("p.quiet", null, live.step.title),
    h("h2.instruction", null, live.step.action === "judge" ? "The runs are done, and not yet filed." : live.step.instruction),
    withProblem(problem, stepForm(live, send, draft), () => send("enter", { values: draft, sure: true })),
    live.can_skip && h("details", null, h("summary.lesser", null, "Skip the leak test"), skip),
  ];
}

// Each takes the work, a function that sends an order, what was sent before a refusal, and a button.
const PANELS = {
  correct({ taken }, send, sent, cancel) {
    const which = select(taken.map(({ key, title, asks }) => [key, `${title}: ${asks.map(({ typed }) => typed).filter(Boolean).join(", ")}`]), sent.key, { onchange: () => draw() });
    const fields = h("div");
    let values;
    function draw(given) {
      const { asks } = taken.find(({ key }) => key === which.value);
      values = given ?? Object.fromEntries(asks.map(({ name, typed }) => [name, typed]));
      fill(fields, readings(asks, values, submit("Keep the correction"), cancel));
    }
    draw(sent.values);
    return form(() => send("correct", { key: which.value, values }), labelled("Which reading", which, "The report gives the old value too."), fields);
  },
  aside({ counting }, send, sent, cancel) {
    const [run, reason] = [select(counting.map((n) => [String(n), `Run ${n}`]), sent.key ?? String(counting.at(-1))), h("input")];
    return form(() => send("aside", { key: run.value, text: reason.value }), inline(labelled("Which run", run), labelled("Reason", reason), submit("Set it aside"), cancel));
  },
  note(_, send, sent, cancel) {
    const text = h("input");
    return form(() => send("note", { text: text.value }), inline(labelled("Note for the report", text), submit("Keep the note"), cancel));
  },
  balance({ ports }, send, sent, cancel) {
    const port = select([["", "None: the weights are typed"], ...ports.map((name) => [name, name])], sent.text);
    return form(() => send("balance", { text: port.value }), inline(labelled("The balance's port", port), submit("Use it"), cancel));
  },
};

export function panelView(name, live, send, sent, close) {
  const view = PANELS[name](live, send, sent, button("Cancel", close));
  const problem = sent.action ? live.problem : null;
  const keep = () => send("correct", { key: sent.key, values: sent.values, sure: true });
  return h("div.card.stepping", null, h("div.step", null, withProblem(problem, view, keep)));
}
