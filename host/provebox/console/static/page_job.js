// Creates or edits one job.

import { download, get, go, page, post } from "./api.js";
import { button, fill, form, h, heading, labelled, notice, outcomeLine, select, submit } from "./dom.js";
import { fieldFrame, sections, showFaults } from "./job_form.js";

const REUSED = { prove: "prover", check: "reference" };
const NOUNS = { prove: "meter", check: "transmitter" };

async function opened({ kind, name, start, copy }) {
  if (start) return { ...(await get("jobs/new", { kind, start })), name: "" };
  const job = await get("jobs/open", { kind, name: name ?? copy });
  return copy ? { ...job, name: "", revision: null } : { ...job, name };
}

function guardChanges(job, signal) {
  addEventListener("beforeunload", (event) => job.changed && event.preventDefault(), { signal });
  const ask = (event) => job.changed && !confirm("Leave without saving your changes?") && event.preventDefault();
  addEventListener("leave", ask, { signal });
}

export async function jobPage(query, signal) {
  const { kind } = query;
  const [job, { jobs }] = await Promise.all([opened(query), get("jobs", { kind })]);
  const line = outcomeLine();
  const body = h("div");
  const nameBox = h("input", { value: job.name, placeholder: "the tag", readonly: Boolean(job.revision) });
  guardChanges(job, signal);

  function reuseBar() {
    const part = REUSED[kind];
    const others = jobs.filter((other) => other.equipment && other.name !== job.name);
    const list = select(others.map((other) => [other.name, `${other.equipment} (from ${other.name})`]));
    const said = outcomeLine();
    async function reuse() {
      job.values = (await post("jobs/reuse", { kind, values: job.values, part, source: list.value })).values;
      job.examples = Object.fromEntries(Object.entries(job.examples).filter(([path]) => !path.startsWith(part)));
      job.changed = true;
      draw().querySelector(`[data-path="${part}"] .fields :is(input, select)`).focus();
    }
    const use = button(`Use this ${part}`, () => said.attempt(reuse));
    return others.length > 0 && [h("div.inline.reuse", null, labelled(`Saved ${part}s`, list), use), said];
  }

  const draw = () => fill(body, sections(job, { [REUSED[kind]]: reuseBar() }));

  async function save() {
    const { text, values, revision } = job;
    const saved = await post("jobs/save", { kind, name: nameBox.value, text, values, revision }).catch((error) => {
      const placed = showFaults(whole, error.faults ?? []);
      throw new Error(`not saved: ${placed ? "mend what is marked in red" : error.message}`);
    });
    Object.assign(job, saved, { changed: false });
    if (!saved.live_fault) return go(kind, { job: saved.name });
    Object.assign(nameBox, { value: saved.name, readOnly: true });
    history.replaceState(null, "", page("job", { kind, name: saved.name }));
    const [, path, message] = /^([\w.]+): (.*)$/s.exec(saved.live_fault) ?? [];
    const placed = showFaults(whole, path ? [[path.split("."), message]] : []);
    throw new Error(`saved, but it cannot be run live: ${placed ? "see what is marked in red" : saved.live_fault}`);
  }

  async function remove() {
    if (!confirm(`Remove ${job.name}? Its records stay, and its file goes to the folder 'removed'.`)) return;
    await post("jobs/remove", { kind, name: job.name });
    job.changed = false;
    go("setup");
  }

  const fileActions = job.revision && [
    h("a.button", { href: page("job", { kind, copy: job.name }) }, "Make a copy"),
    button("Download", () => line.attempt(() => download("jobs/file", { kind, name: job.name }))),
    button("Remove", () => line.attempt(remove)),
  ];
  const whole = form(
    () => line.attempt(save),
    draw(),
    h("section.card", null, h("div.fields", null, fieldFrame("job name", "Job name", "The name of its file", nameBox))),
    h("div.savebar", null, line, h("div.actions", null, submit("Save"), fileActions)),
  );
  return [
    heading(job.revision ? `Edit ${job.name}` : `New ${NOUNS[kind]}`),
    query.copy && notice(`A copy of ${query.copy}. Change the tag, and every figure that differs.`, "info"),
    whole,
  ];
}
