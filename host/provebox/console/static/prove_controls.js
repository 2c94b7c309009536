// What a person can do during a proving. Each order is carried out between two runs.

import { actions, button, fill, form, h, inline, labelled, notice, outcomeLine, question, region, select, sentence, submit } from "./dom.js";
import { quantity } from "./quantity.js";
import { order } from "./station.js";

export function provingControls() {
  const [line, panel] = [outcomeLine(), h("div")];
  let live, retyped;
  const send = (action, more) =>
    line.attempt(async () => {
      await order("prove/order", { action, ...more });
      fill(panel);
    });

  function open(label, action, read, ...fields) {
    const cancel = button("Cancel", () => fill(panel));
    fill(panel, h("div.card.stepping", null, h("div.step", null, form(() => send(action, read()), inline(fields, submit(label), cancel))))).querySelector("input").focus();
  }

  function setAside() {
    const [run, reason] = [select(live.counting.map((name) => [name, `Run ${name}`]), live.counting.at(-1)), h("input")];
    open("Set it aside", "aside", () => ({ run: run.value, text: reason.value }), labelled("Which run", run), labelled("Reason", reason));
  }

  function note() {
    const text = h("input");
    open("Keep the note", "note", () => ({ text: text.value }), labelled("Note for the report", text));
  }

  function retype() {
    const values = live.problem ? { ...retyped } : {};
    const field = ({ name, label, value, units }) => {
      const control = quantity({ value: values[name] ?? value, units, label, change: (typed) => (values[name] = typed) });
      return h("div.field", null, h("label", null, label), control);
    };
    open("Use from the next run", "retype", () => ({ values: (retyped = values) }), live.typed.map(field));
  }

  const buttons = region(({ is_judged, is_paused, is_waiting, has_runs_left, next, canSetAside, hasTyped }) => {
    const take = (label, style) => button(label, () => send("next", { run: String(next) }), style);
    const going = is_judged
      ? [button("File the proving", () => send("file"), "primary"), has_runs_left && take("Another run")]
      : is_paused
        ? [is_waiting && take(`Take run ${next}`, "primary"), button("Run on by itself", () => send("resume"))]
        : button("Pause", () => send("pause"));
    return actions(
      going,
      hasTyped && button("Change typed values", retype),
      canSetAside && button("Set a run aside", setAside),
      button("Add a note", note),
      is_waiting && button("Stop for now", () => send("leave")),
    );
  });
  const problem = region(({ message, doubted }) => {
    if (!(doubted && retyped)) return notice(`${sentence(message)} The proving is paused.`.replace(/([^.?]) The proving/, "$1. The proving"), "bad");
    const sure = button("It is right: use it", () => send("retype", { values: retyped, sure: true }));
    return question("The proving is paused", notice(message), button("Correct it", retype, "primary"), sure);
  });
  const waiting = region(() => notice("That will be done as soon as this run has ended.", "info"));
  const notes = region((texts) => texts.map((text) => h("p.quiet", null, `Note: ${text}`)));

  function update(now) {
    live = now;
    const { is_judged, is_paused, is_waiting, has_runs_left } = live;
    const shown = { is_judged: is_judged && is_waiting, is_paused, is_waiting, has_runs_left, next: live.runs_done + 1 };
    buttons.update(live.attended && live.typed ? { ...shown, canSetAside: live.counting.length > 0, hasTyped: live.typed.length > 0 } : null);
    problem.update(live.problem);
    waiting.update(live.orders_waiting > 0 || null);
    notes.update(live.notes);
  }

  return { content: [buttons, waiting, problem, panel, line], notes, update };
}
