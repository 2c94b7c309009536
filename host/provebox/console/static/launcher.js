// Picks a job, shows what it holds, and starts it.

import { get, page } from "./api.js";
import { pairs } from "./blocks.js";
import { button, fill, h, heading, labelled, notice, outcomeLine, select } from "./dom.js";
import { newJobForm } from "./page_setup.js";
import { order, state } from "./station.js";

const WORDS = {
  prove: { title: "Prove a meter", noun: "Meter", start: "Start proving" },
  check: { title: "Check a transmitter", noun: "Transmitter", start: "Start check" },
};

async function jobView(kind, job) {
  const { name, revision } = job;
  const { fault, unfinished } = job.fault ? job : await get("jobs/readiness", { kind, name });
  const line = outcomeLine();
  const begin = (more) => order(`${kind}/start`, { name, revision, ...more });
  const starter = (label, more, style) => button(label, () => line.attempt(() => begin(more)), style);
  const starters = unfinished
    ? [starter("Carry on", { resume: true }, "primary.large"), starter("File it and begin afresh", { resume: false })]
    : starter(WORDS[kind].start, {}, "primary.large");
  const moves = kind === "prove" && !fault && !state.box?.simulated;
  const section = ([title, items]) => h("section", null, h("h2", null, title), pairs(items));
  return [
    fault && notice(`This job cannot be run live: ${fault}`, "bad"),
    job.cautions.map((text) => notice(text)),
    unfinished && notice(`A check of this job, begun ${unfinished}, is not finished.`, "info"),
    moves && notice("Starting moves the prover. See that it is lined up, and that the figures below are today's.", "info"),
    h("div.actions", null, !fault && starters, h("a.button", { href: page("job", { kind, name }) }, "Edit job")),
    line,
    h("div.card.overview", null, job.sections.map(section)),
  ];
}

// `last` is the work that ended before, if any.
export async function launcher(kind, wanted, last) {
  const { title, noun } = WORDS[kind];
  const { jobs, starts } = await get("jobs", { kind });
  if (!jobs.length) {
    const none = h("p", null, `No ${noun.toLowerCase()} is set up yet.`);
    return [heading(title), h("div.card", null, none, newJobForm(kind, starts))];
  }
  const body = h("div");
  const list = select(jobs.map(({ name }) => [name, name]), wanted ?? last?.job, { onchange });
  function onchange() {
    history.replaceState(null, "", page(kind, { job: list.value }));
    draw();
  }
  async function draw() {
    const job = jobs[list.selectedIndex];
    fill(body); // no Start button may outlive the job that it belongs to
    const view = await jobView(kind, job).catch((error) => notice(error.message, "bad"));
    if (job === jobs[list.selectedIndex]) fill(body, view);
  }
  await draw();
  return [heading(title), last?.error && notice(last.error, "bad"), h("div.inline", null, labelled(noun, list)), body];
}
