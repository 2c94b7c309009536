// The box, the saved jobs, and what every report carries.

import { get, go, page, post, upload } from "./api.js";
import { table } from "./blocks.js";
import { form, h, heading, labelled, options, outcomeLine, region, select, submit } from "./dom.js";
import { laboratoryCard } from "./laboratory.js";
import { follow, order, state } from "./station.js";

const WORDS = {
  prove: { title: "Meters and provers", noun: "meter", equipment: "Prover", verb: "Prove" },
  check: { title: "Transmitters and references", noun: "transmitter", equipment: "Reference", verb: "Check" },
};

function boxCard(signal) {
  const line = outcomeLine();
  const list = select([], null, { onchange: () => line.attempt(choose) });
  region(({ choices, port }) => options(choices, port), list);
  async function choose() {
    try {
      await order("box", { port: list.value });
    } finally {
      list.value = state.box.port;
    }
  }
  follow(({ box }) => list.update(box && { choices: box.choices, port: box.port }), signal);
  return h("section.card", null, h("div.inline", null, labelled("Box to use", list)), line);
}

export function newJobForm(kind, starts) {
  const { noun } = WORDS[kind];
  const start = select(starts);
  const fields = h("div.inline", null, labelled(`Start a ${noun} from`, start), submit(`New ${noun}`));
  return form(() => go("job", { kind, start: start.value }), fields);
}

async function jobsCard(kind) {
  const { title, equipment, verb } = WORDS[kind];
  const { jobs, starts, folder } = await get("jobs", { kind });
  const link = (words, name, href) => h("a.button", { href, "aria-label": `${words} ${name}` }, words);
  const rows = jobs.map(({ name, tag, fault, ...job }) => [
    h("strong", null, name),
    tag,
    fault ? h("span.fault", null, fault) : job.equipment,
    !fault && h("div.actions", null, link(verb, name, page(kind, { job: name })), link("Edit", name, page("job", { kind, name }))),
  ]);
  const listed = rows.length > 0 && table({ title, headings: ["Job", "Tag", equipment, ""], rows });
  return h("section.card.jobs", null, h("h2", null, title), listed, newJobForm(kind, starts), h("small", null, `Kept in ${folder}`));
}

function importCard() {
  const line = outcomeLine();
  const picker = h("input", { type: "file", accept: ".toml", onchange: () => line.attempt(bring) });
  async function bring() {
    const file = await upload(picker.files[0]).finally(() => (picker.value = ""));
    go("job", await post("jobs/import", { file }));
  }
  const field = labelled("Job file", picker, "A proving or a check, as the command line reads it");
  return h("details.card", null, h("summary", null, "Bring in a job file"), field, line);
}

export async function setupPage(_, signal) {
  const cards = await Promise.all([jobsCard("prove"), jobsCard("check"), laboratoryCard()]);
  return [heading("Set up"), boxCard(signal), cards, importCard()];
}
