// Searches the records, and looks after them.

import { download, get, go, page, post, postFile } from "./api.js";
import { chip, table } from "./blocks.js";
import { actions, button, fill, foldedCard, form, h, heading, labelled, linkButton, notice, outcomeLine, select, submit } from "./dom.js";
import { findingsView } from "./page_result.js";
import { conflictNotices, unfinishedCard } from "./unfinished.js";

const VERDICTS = [["", "Any"], ["pass", "Pass"], ["fail", "Fail"], ["invalid", "Invalid"]];

function searchForm(query, kinds) {
  const fields = [
    labelled("Tag, customer or site", h("input", { name: "words", value: query.words })),
    labelled("Kind", select([["", "Any"], ...kinds.map(({ name, title }) => [name, title])], query.kind, { name: "kind" })),
    labelled("Verdict", select(VERDICTS, query.verdict, { name: "verdict" })),
    labelled("From", h("input", { type: "date", name: "since", value: query.since })),
    labelled("To", h("input", { type: "date", name: "until", value: query.until })),
  ];
  return form((event) => go("history", new FormData(event.target)), h("div.inline.search", null, fields, submit("Search")));
}

function recordsTable(found, line) {
  const rows = found.table.rows.map(([key, day, kind, , verdict, figure, note], index) => {
    const { tag, title, simulated, place } = found.records[index];
    const pdf = () => line.attempt(() => download("result/report", { key, suffix: ".pdf" }), "Writing the report…");
    const trend = tag && h("a.button.small", { href: page("trend", { tag, kind, simulated }) }, "Trend");
    return [
      [h("a.record", { href: page("result", { key }) }, key), h("small", null, day)],
      [h("strong", null, h("bdi", null, tag)), h("small", null, [title, ...place].filter(Boolean).join(" · "))],
      chip(verdict),
      [figure, h("small.fault", null, note)],
      h("div.actions", null, button("PDF", pdf, "small"), trend),
    ];
  });
  return table({ title: "Records", headings: ["Record", "Tag", "Verdict", "Result", ""], rows });
}

function keepingCard() {
  const [line, told] = [outcomeLine(), h("div")];
  const picker = h("input", { type: "file", onchange: () => line.attempt(bring, "Importing…") });
  async function bring() {
    const { notes, conflicts } = await postFile("records/import", picker.files[0]).finally(() => (picker.value = ""));
    fill(told, notes.map((text) => notice(`${text}.`, "good")), conflictNotices(conflicts), actions(button("Show them", () => go("history"))));
  }
  const verify = (recompute) => () => line.attempt(async () => fill(told, findingsView(await post("records/verify", { recompute }))), "Verifying…");
  return foldedCard(
    "Import, verify and back up",
    labelled("Import records", picker, "An export, a hand-over or a backup. Nothing that is here is overwritten."),
    actions(
      button("Back up", () => line.attempt(() => download("records/backup"), "Copying…")),
      button("Verify", verify(true)),
      button("Verify the chain only", verify(false)),
    ),
    line,
    told,
  );
}

export async function historyPage(query) {
  const [found, { kinds }] = await Promise.all([get("records", query), get("kinds")]);
  const line = outcomeLine();
  return [
    h("div.top", null, heading("History"), linkButton("Hand over", page("handover"))),
    h("div.card", null, searchForm(query, kinds)),
    keepingCard(),
    line,
    conflictNotices(found.conflicts),
    unfinishedCard(found.unfinished),
    h("div.card", null, found.table ? recordsTable(found, line) : h("p", null, "No record matches.")),
    found.more && notice(`These are the newest ${found.records.length}. Narrow the search to see others.`, "info"),
  ];
}
