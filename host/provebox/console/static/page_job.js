// Edits one job file.

import { download, get, go, post } from "./api.js";
import { button, form, h, heading, outcomeLine, submit } from "./dom.js";
import { faultsIn, guardChanges, sections, showFaults } from "./job_form.js";

export async function jobPage({ kind, name }, signal) {
  const job = await get("jobs/open", { kind, name });
  const line = outcomeLine();
  guardChanges(job, signal);

  async function save() {
    const { text, values, revision } = job;
    const saved = await post("jobs/save", { kind, name, text, values, revision }).catch(faultsIn(whole, "not saved"));
    Object.assign(job, saved, { changed: false });
    if (!saved.live_fault) return go(kind, { job: saved.name });
    const [, path, message] = /^([\w.]+): (.*)$/s.exec(saved.live_fault) ?? [];
    const placed = showFaults(whole, path ? [[path.split("."), message]] : []);
    throw new Error(`saved, but it cannot be run live: ${placed ? "see what is marked in red" : saved.live_fault}`);
  }

  async function remove() {
    if (!confirm(`Remove ${name}? Its records stay, and its file goes to the folder 'removed'.`)) return;
    await post("jobs/remove", { kind, name });
    job.changed = false;
    go("register");
  }

  const fileActions = [
    button("Download", () => line.attempt(() => download("jobs/file", { kind, name }))),
    button("Remove", () => line.attempt(remove)),
  ];
  const whole = form(
    () => line.attempt(save),
    sections(job),
    h("div.savebar", null, line, h("div.actions", null, submit("Save"), fileActions)),
  );
  return [heading(`Edit the job file ${name}`), whole];
}
