// A transmitter check as it runs.

import { pairs, plotRow, table } from "./blocks.js";
import { stepView } from "./check_step.js";
import { actions, button, fill, h, heading, notice, outcomeLine, region } from "./dom.js";
import { livePage } from "./live_page.js";
import { isFresh, order } from "./station.js";

const GIVE_UP = "Give up this check? Its readings so far are filed as they stand, and it cannot be carried on.";

function pointsTable({ points, now, stage, unit }, send) {
  const rows = points.map(({ key, target, direction, applied, current, error, in_units, beyond, skipped }, index) => {
    const small = (label, action) => Object.assign(button(label, action, "small"), { ariaLabel: `${label} point ${index + 1}` });
    const setAside = () => {
      const text = prompt("Why is this reading set aside? The point is then read again.");
      if (text !== null) send("aside", { text, point: key });
    };
    const again = actions((error || skipped) && small("Repeat", () => send("repeat", { text: key })), error && small("Set aside", setAside));
    const judged = beyond ? h("span.fault", null, `${error} out`) : error;
    const last = key === now ? h("strong", null, "◀ now") : again;
    return [String(index + 1), [h("span.record", null, `${target} ${direction}`), skipped && h("small", null, `Skipped: ${skipped}`)], applied, current, judged, in_units, last];
  });
  const headings = ["", "point", `applied [${unit}]`, "measured [mA]", "error [% span]", `error [${unit}]`, ""];
  return table({ title: stage, headings, rows, numeric: [false, false, true, true, true, true] });
}

function statusOf(work) {
  const { busy, current, input, remaining_s } = work.live;
  const left = Math.ceil(remaining_s);
  return {
    current: (isFresh(work) && current) || "—",
    note: busy ? "Working…" : left ? `${left} s to go` : `Live, on ${input}`,
  };
}

function liveView() {
  let line = outcomeLine();
  const lines = h("div", null, line);
  let turn;
  let typed = {};
  const send = (action, given = {}) =>
    line.attempt(() => {
      typed = { ...given, action };
      return order("check/order", { turn, action, ...given });
    });
  const title = region((name) => ["Checking ", h("bdi", null, name)], heading());
  const notices = region((listed) => listed.map(([text, style]) => notice(text, style)));
  const step = h("div.step", null, h("p", null, "Opening the box…"));
  const status = region(
    ({ current, note }) => [h("dt", null, "Output"), h("dd", null, h("strong", null, current), " mA"), h("dd.quiet", null, note)],
    h("dl.gauge"),
  );
  const points = region((listed) => pointsTable(listed, send), h("div.card.points"));
  const simulate = region(() => button("Simulate the rest", () => send("simulate")), h("span"));
  const plots = plotRow("halves");
  const trimming = region((items) => pairs(items, "trimming"));

  function update(work) {
    const { live } = work;
    title.update(live?.tag ?? work.job);
    if (!live) return;
    const resumed = live.resumed ? [[`Carrying on with the check begun ${live.resumed}.`, "info"]] : [];
    notices.update([...resumed, ...live.cautions.map((text) => [text, "warning"])]);
    status.update(statusOf(work));
    points.update({ points: live.points, now: live.step.key, stage: live.stage, unit: live.unit });
    simulate.update(live.can_simulate || null);
    plots.update(live.plots);
    trimming.update(isFresh(work) ? live.trimming : live.trimming?.slice(0, 1));
    step.setAttribute("aria-busy", live.busy);
    if (live.turn === turn) return;
    turn = live.turn;
    // The last step's order may still await its answer, and must not hold up this one's.
    line = outcomeLine();
    fill(lines, line);
    fill(step, stepView(live, send, typed, trimming)).querySelector("[data-focus]").focus();
  }

  const pause = button("Stop for now", () => line.attempt(() => order("stop", { kind: "check" })));
  const giveUp = button("Give up", () => confirm(GIVE_UP) && send("give-up"));
  const content = [
    h("div.top", null, title, h("div.actions", null, simulate, pause, giveUp)),
    notices,
    h("div.card.stepping", null, step, status),
    lines,
    points,
    plots,
  ];
  return { content, update };
}

export const checkPage = (query, signal) => livePage("check", liveView, "Check again", query, signal);
