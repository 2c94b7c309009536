// Corrects a record, from its own job and readings; and settles two amendments of one.

import { get, go, page, post, upload } from "./api.js";
import { blocks, pairs, verdictBadge } from "./blocks.js";
import { actions, button, card, fill, foldedCard, form, h, heading, labelled, linkButton, notice, outcomeLine, question, submit } from "./dom.js";
import { faultsIn, fieldGrid, guardChanges, sections, showFaults } from "./job_form.js";

function typedCard(typed, edits) {
  const fields = Object.entries(typed).map(([path, { label }]) => ({ path, label, control: "text", hint: "" }));
  edits.values = Object.fromEntries(Object.entries(typed).map(([path, { text }]) => [path, text]));
  const [filled, blank] = [true, false].map((wanted) => fields.filter(({ path }) => Boolean(edits.values[path]) === wanted));
  const more = blank.length > 0 && h("details", null, h("summary", null, "What was left empty"), fieldGrid(blank, edits));
  return fields.length > 0 && card("Typed during the work", fieldGrid(filled, edits), more);
}

function tableCard(sheets, edits, picker) {
  const box = ([key, value]) => h("input", { value, "aria-label": key.replace(".", " "), oninput: ({ target }) => ((edits.given[key] = target.value), edits.onChange()) });
  const sheet = ({ name, letters, rows }) => {
    const head = h("tr", null, ["", ...letters].map((letter) => h("th", { scope: "col" }, letter)));
    const body = rows.map(([number, cells]) => h("tr", null, h("th", { scope: "row" }, String(number)), cells.map((cell) => h("td", null, box(cell)))));
    return [h("p", null, name), h("div.scroll", null, h("table.cells", { "aria-label": name }, h("thead", null, head), h("tbody", null, body)))];
  };
  return foldedCard("The table", sheets.map(sheet), labelled("Or a corrected table", picker));
}

function confirmation(review, save, back) {
  const title = review.changes_the_result ? "This changes the result" : "The result stays as it is";
  const content = [blocks(review.blocks), review.reasons.map((text) => notice(text, "bad"))];
  return question(title, content, button(review.changes_the_result ? "Confirm the new result" : "Save the amendment", save, "primary"), button("Go back", back));
}

export async function amendPage({ key }, signal) {
  const job = await get("amend", { key });
  const [line, asked, reason] = [outcomeLine(), h("div"), h("input")];
  function onChange() {
    job.changed = true;
    fill(asked);
  }
  const picker = h("input", { type: "file", onchange: onChange });
  const edits = { isFlat: true, given: {}, onChange };
  Object.assign(job, { given: {}, onChange });
  guardChanges(job, signal);

  async function review() {
    showFaults(whole, []);
    if (!reason.value.trim()) {
      reason.focus();
      throw new Error("give the reason, which goes into the report");
    }
    const body = { key, given: { ...job.given, ...edits.given }, table: picker.files[0] && (await upload(picker.files[0])) };
    const found = await post("amend/review", body).catch(faultsIn(whole, "not amended"));
    async function save() {
      const { result } = await post("amend/save", { ...body, reason: reason.value, sure: found.changes_the_result });
      job.changed = false;
      go("result", { key: result });
    }
    fill(asked, confirmation(found, () => line.attempt(save), () => fill(asked)));
  }

  const [people, ...rest] = sections(job);
  const whole = form(
    () => line.attempt(review),
    card("Why", labelled("Reason for the amendment", reason)),
    people,
    typedCard(job.typed, edits),
    job.sheets && tableCard(job.sheets, edits, picker),
    rest,
    asked,
    h("div.savebar", null, line, actions(submit("Review the changes"), linkButton("Cancel", page("result", { key })))),
  );
  const said = `Record ${key} stays as it is, and a new one takes its place.${job.is_live ? " What the box measured cannot be changed." : ""}`;
  return [heading("Amend", job.tag && [" ", h("bdi", null, job.tag)]), notice(said, "info"), whole];
}

export async function conflictPage({ key }) {
  const { tag, rivals } = await get("amend/conflict", { key });
  const [line, asked, reason] = [outcomeLine(), h("div"), h("input")];
  if (!rivals.length) return [heading("No conflict"), h("p", null, `No other amendment stands beside record ${key}.`)];
  async function keep(number, sure) {
    const answer = await post("amend/settle", { key: number, reason: reason.value, sure });
    if (answer.result) return go("result", { key: answer.result });
    fill(asked, confirmation(answer, () => line.attempt(() => keep(number, true)), () => fill(asked)));
  }
  const rival = ({ number, amends, reason: why, verdict, headline, blocks: changes }) =>
    card(
      `Record ${number}`,
      h("div.headline", null, verdict && verdictBadge(verdict), pairs(headline, "figures")),
      h("p", null, `It amends ${amends}. Reason: ${why}`),
      blocks(changes),
      actions(button("Let this one stand", () => line.attempt(() => keep(number, false)), "primary"), linkButton("Open", page("result", { key: number }))),
    );
  return [
    heading("Two amendments of one record", tag && [": ", h("bdi", null, tag)]),
    notice("Pick the one that stands. If both have something right, pick one and then amend it. Send the other laptop a new export afterwards.", "info"),
    h("div.card", null, labelled("Reason for your choice", reason)),
    line,
    asked,
    h("div.rivals", null, rivals.map(rival)),
  ];
}
