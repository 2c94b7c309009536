// What must be seen on every page: the box, a lost link, simulation, and a moving prover.

import { page } from "./api.js";
import { button, fill, h, outcomeLine, region, sentence } from "./dom.js";
import { follow, order } from "./station.js";

const BOX_STATES = {
  connected: ["Box connected", "good"],
  attached: ["Box plugged in", "good"],
  idle: ["Box not in use", "info"],
  absent: ["No box plugged in", "bad"],
  lost: ["Box not answering", "bad"],
};

function chip({ offline, box }) {
  if (offline) return ["No console", "bad"];
  if (box.simulated && box.state !== "lost") return ["Simulated box", "warning"];
  return BOX_STATES[box.state];
}

function alarm(state) {
  if (state.offline) return `${sentence(state.offline)} This page recovers by itself.`;
  if (state.box.state !== "lost") return null;
  const safe = state.prove?.running ? " Left alone, the box stops the prover by itself." : "";
  return `The box is not answering. Check its cable; the console carries on when it is back.${safe}`;
}

export function abortButton(line) {
  return button("Abort proving", () => line.attempt(() => order("stop", { kind: "prove" })), "danger");
}

function elsewhere([kind, job]) {
  const line = outcomeLine();
  const words = kind === "prove" ? "is being proved" : "is being checked";
  const link = h("a", { href: page(kind) }, `${job} ${words}`);
  return h(`div.banner.info.away-from-${kind}`, null, link, line, kind === "prove" && abortButton(line));
}

export function showBanners() {
  const box = region(([text, style]) => h(`span.chip.${style}`, null, text), document.getElementById("box"));
  const alarms = region((text) => h("div.banner.bad", null, text), h("div", { role: "alert" }));
  const notes = region((texts) => texts.map((text) => h("div.banner.warning", null, text)));
  const work = region(elsewhere);
  fill(document.getElementById("banners"), alarms, notes, work);
  follow((state) => {
    const running = ["prove", "check", "loops"].find((kind) => state[kind]?.running);
    const simulated = state.box?.simulated || state[running]?.simulated;
    box.update(chip(state));
    alarms.update(alarm(state));
    notes.update([
      ...(simulated ? ["SIMULATED: no instrument is measured, and every live result says so."] : []),
      ...(state.saving === false ? ["No records are kept: the console was started with --no-save."] : []),
    ]);
    work.update(running && running !== "loops" ? [running, state[running].job] : null);
  });
}
