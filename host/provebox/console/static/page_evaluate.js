// Evaluates files, with no box.

import { download, get, go, page, post, upload } from "./api.js";
import { button, card, fill, form, h, heading, labelled, notice, outcomeLine, select, submit, ticked } from "./dom.js";
import { tablePreview } from "./table_preview.js";
import { subjectPicker, visitOf } from "./visit.js";

const isJob = (file) => /\.toml$/i.test(file.name);
const isLinked = (file) => /\.json$/i.test(file.name);

export async function evaluatePage() {
  const { kinds } = await get("kinds");
  const line = outcomeLine();
  const files = { job: null, table: null, linked: [] };
  const list = select(kinds.map(({ name, title }) => [name, title]), null, { onchange: drawKind });
  const picker = h("input", { type: "file", multiple: true, onchange: () => take(picker.files) });
  const monteCarlo = h("input", { type: "checkbox" });
  const [savedJobs, chosen, options, templates] = [h("div"), h("dl.pairs"), h("div"), h("div.actions")];
  const kind = () => kinds[list.selectedIndex];
  const preview = tablePreview(uploads, () => line.replaceChildren());
  const leftOver = h("div", { role: "alert" });
  const visitCard = h("div", { onchange: () => preview.again() });
  let saved, visit, drawing;
  const subject = () => saved?.chosen();

  function take(added) {
    for (const file of added) {
      if (isJob(file)) {
        files.job = file;
        visit = null;
        fill(visitCard);
        if (saved) saved.querySelector("select").value = "";
      } else if (isLinked(file)) files.linked = [...files.linked.filter(({ name }) => name !== file.name), file];
      else files.table = file;
    }
    picker.value = "";
    drawFiles();
  }

  function drawFiles() {
    const entry = (label, text) => h("div", null, h("dt", null, label), h("dd", null, text));
    fill(
      chosen,
      entry("Job", subject()?.name || files.job?.name || (kind().needs_job ? "still needed" : "none, which will do")),
      kind().needs_table && entry("Table", files.table?.name ?? "still needed"),
      files.linked.length > 0 && entry("Results that the job names", files.linked.map(({ name }) => name).join(", ")),
    );
    const hasJob = visit || files.job || !kind().needs_job;
    preview.open(kind().needs_table && hasJob ? files.table : null, kind().name);
  }

  async function drawVisit(typed = {}) {
    const chosen = subject();
    const use = typed["prover.use"] ?? typed["reference.use"] ?? "";
    const redraw = (path) => path.endsWith(".use") && (drawing = drawVisit(visit.given));
    const found = chosen && (await visitOf({ kind: kind().name, ...chosen, use, live: false }, redraw, typed).catch((error) => ({ fault: error.message })));
    if (JSON.stringify(chosen) !== JSON.stringify(subject())) return;
    visit = found?.view ? found : null;
    fill(visitCard, found?.fault && notice(found.fault, "bad"), visit && card("The values of that day", visit.view));
    drawFiles();
  }

  async function drawKind() {
    const { name, has_subjects } = kind();
    [saved, visit] = [null, null];
    fill(visitCard);
    fill(savedJobs);
    const { subjects } = has_subjects ? await get("subjects", { kind: name }) : { subjects: [] };
    if (name !== kind().name) return;
    saved = subjects.length ? subjectPicker("From the register", subjects, {}, () => (drawing = drawVisit()), "None: use a job file") : null;
    fill(savedJobs, saved);
    fill(options, kind().monte_carlo && ticked("Check the uncertainty by Monte Carlo", monteCarlo));
    fill(templates, kind().templates.map((name) => button(`${name}.toml`, () => line.attempt(() => download("template", { name })))));
    drawFiles();
  }

  async function uploads() {
    return {
      kind: kind().name,
      saved: subject()?.name ?? "",
      origin: subject()?.origin ?? "job",
      values: visit?.values,
      job_file: !subject() && files.job ? await upload(files.job) : null,
      table: kind().needs_table && files.table ? await upload(files.table) : null,
      linked: await Promise.all(files.linked.map(upload)),
    };
  }

  async function evaluate() {
    fill(leftOver);
    await drawing;
    const agreed = await preview.agreed();
    const answer = await post("evaluate", { ...(await uploads()), ...agreed, monte_carlo: monteCarlo.checked });
    const place = { key: answer.result };
    if (!answer.not_remembered) return go("result", place);
    const told = notice(`The table was evaluated, but your choices were not remembered: ${answer.not_remembered}`);
    fill(leftOver, told, h("a.button", { href: page("result", place) }, "Open the result"));
  }

  await drawKind();
  const hint = "A job (.toml), its table (CSV or a spreadsheet), and any result that the job names (.json)";
  const zone = h("div.dropzone", { ondrop: (event) => take(event.dataTransfer.files) }, labelled("Drop files here, or choose them", picker, hint));
  const fields = [h("div.inline", null, labelled("Calculation", list)), savedJobs, zone, chosen, options];
  return [
    heading("Evaluate a file"),
    form(
      () => line.attempt(evaluate, "Evaluating…"),
      h("div.card", null, fields),
      visitCard,
      preview,
      h("div.savebar.within", null, line, leftOver, h("div.actions", null, submit("Evaluate"), preview.remembering)),
    ),
    h("details.card", null, h("summary", null, "Job files to start from"), templates),
  ];
}
