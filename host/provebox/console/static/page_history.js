// Searches the records.

import { download, get, go, page, post } from "./api.js";
import { table } from "./blocks.js";
import { button, form, h, heading, labelled, notice, outcomeLine, select, submit } from "./dom.js";

const STYLES = { pass: "good", fail: "bad", invalid: "warning" };
const VERDICTS = [["", "Any"], ["pass", "Pass"], ["fail", "Fail"], ["invalid", "Invalid"]];
const FILE_IT = "File this work as it stands? It can then no longer be carried on.";

function searchForm(query, kinds) {
  const fields = [
    labelled("Tag", h("input", { name: "tag", value: query.tag })),
    labelled("Kind", select([["", "Any"], ...kinds.map(({ name, title }) => [name, title])], query.kind, { name: "kind" })),
    labelled("Verdict", select(VERDICTS, query.verdict, { name: "verdict" })),
    labelled("From", h("input", { type: "date", name: "since", value: query.since })),
    labelled("To", h("input", { type: "date", name: "until", value: query.until })),
  ];
  return form((event) => go("history", new FormData(event.target)), h("div.inline.search", null, fields, submit("Search")));
}

function recordsTable(found, line) {
  const rows = found.table.rows.map(([key, day, kind, , verdict, figure, note], index) => {
    const { tag, title, simulated } = found.records[index];
    const pdf = () => line.attempt(() => download("result/report", { key, suffix: ".pdf" }), "Writing the report…");
    const trend = tag && h("a.button.small", { href: page("trend", { tag, kind, simulated }) }, "Trend");
    return [
      [h("a.record", { href: page("result", { key }) }, key), h("small", null, day)],
      [h("strong", null, h("bdi", null, tag)), h("small", null, title)],
      verdict && h(`span.chip.${STYLES[verdict]}`, null, verdict),
      [figure, figure && kind === "check" && " as found", h("small.fault", null, note)],
      h("div.actions", null, button("PDF", pdf, "small"), trend),
    ];
  });
  return table({ title: "Records", headings: ["Record", "Tag", "Verdict", "Result", ""], rows });
}

function unfinishedCard(unfinished, line) {
  const file = async (name) => go("result", { key: (await post("records/recover", { name })).result });
  const rows = unfinished.map(({ name, title, job, started }) => [
    started,
    title,
    job,
    button("File as it stands", () => confirm(FILE_IT) && line.attempt(() => file(name)), "small"),
  ]);
  const advice = "A check can be carried on from its page. The next proving fetches any pass that the box still holds.";
  const listed = table({ title: "Unfinished work", headings: ["Begun", "Kind", "Job", ""], rows });
  return h("section.card", null, h("h2", null, "Unfinished work"), h("p", null, advice), listed);
}

export async function historyPage(query) {
  const [found, { kinds }] = await Promise.all([get("records", query), get("kinds")]);
  const line = outcomeLine();
  const none = h("p", null, query.tag ? "No record matches. Give the whole tag." : "No record matches.");
  return [
    heading("History"),
    h("div.card", null, searchForm(query, kinds)),
    line,
    found.unfinished.length > 0 && unfinishedCard(found.unfinished, line),
    h("div.card.jobs", null, found.table ? recordsTable(found, line) : none),
    found.more && notice(`These are the newest ${found.records.length}. Narrow the search to see others.`, "info"),
  ];
}
