// A proving as it runs.

import { abortButton } from "./banners.js";
import { plotRow, table } from "./blocks.js";
import { h, heading, notice, outcomeLine, region, sentence } from "./dom.js";
import { livePage } from "./live_page.js";
import { sheetView } from "./page_sheet.js";
import { provingControls } from "./prove_controls.js";
import { isFresh, state } from "./station.js";

function gauge({ label, value, unit, note, fault }) {
  const reading = h("dd", null, h("strong", null, value ?? "—"), " ", unit);
  return h(fault ? "div.gauge.bad" : "div.gauge", null, h("dt", null, label), reading, h("dd.quiet", null, fault ?? note));
}

function standingView({ summary, needed, done, more }) {
  const pips = [...Array(done).fill("done"), ...Array(more).fill("")].map((style) => h(`span.pip.${style}`));
  return [
    h("div.pips", { "aria-hidden": "true" }, pips),
    h("strong", null, sentence(needed)),
    summary && h("span", null, sentence(summary)),
  ];
}

function activityOf(work) {
  if (!isFresh(work)) return work.stopping ? "The abort cannot reach the box yet" : "Waiting for the link to come back";
  if (work.stopping) return "Stopping the prover";
  if (work.live?.is_waiting) return work.live.is_judged ? "The runs are done, and not yet filed" : "Paused";
  return work.live ? sentence(work.live.activity) : "Opening the box";
}

function liveView() {
  const line = outcomeLine();
  const title = region((name) => ["Proving ", h("bdi", null, name)], heading());
  const activity = region((text) => text, h("p.activity"));
  const gauges = region((listed) => listed.map(gauge), h("dl.gauges"));
  const notices = region((texts) => texts.map((text) => notice(text)));
  const standing = region(standingView, h("div.standing", { role: "status" }));
  const runs = region((listed) => listed.rows.length > 0 && table(listed));
  const plots = plotRow();
  const controls = provingControls();

  function update(work) {
    const { live } = work;
    title.update(live?.tag ?? work.job);
    activity.update(activityOf(work));
    if (!live) return;
    gauges.update(isFresh(work) ? live.gauges : live.gauges.map((each) => ({ ...each, value: null })));
    notices.update(live.notices);
    standing.update({ summary: live.summary, needed: live.needed, done: live.runs_done, more: live.runs_needed });
    runs.update(live.runs);
    plots.update(live.plots);
    controls.update(live);
  }

  const top = h("div.top", null, h("div", null, title, activity), abortButton(line));
  return { content: [top, line, controls.content, notices, gauges, h("div.card", null, standing, runs, controls.notes), plots], update };
}

export const provePage = (query, signal) => livePage("prove", () => (state.prove.is_sheet ? sheetView("prove") : liveView()), "Prove again", query, signal);
