// Packs a day's or a customer's work.

import { download, get, go, page } from "./api.js";
import { chip, table } from "./blocks.js";
import { actions, button, card, form, h, heading, inline, labelled, notice, outcomeLine, select } from "./dom.js";
import { conflictNotices } from "./unfinished.js";

const today = () => new Date(Date.now() - new Date().getTimezoneOffset() * 60_000).toISOString().slice(0, 10);

export async function handoverPage(query) {
  const wanted = { since: today(), until: today(), customer: "", site: "", ...query };
  const found = await get("handover", wanted);
  const line = outcomeLine();
  const redraw = (more) => go("handover", { ...wanted, ...Object.fromEntries(new FormData(choices)), ...more });
  const among = (name, names, more) => {
    const listed = [...new Set([...names, wanted[name]])].filter(Boolean).map((each) => [each, each]);
    return select([["", "All"], ...listed], wanted[name], { name, onchange: () => redraw(more) });
  };
  const day = (name) => h("input", { type: "date", name, value: wanted[name], oninput: () => (packer.hidden = true) });
  const choices = form(
    () => redraw(),
    inline(
      labelled("From", day("since")),
      labelled("To", day("until")),
      labelled("Customer", among("customer", found.customers, { site: "" })),
      labelled("Site", among("site", found.sites)),
      h("button", { type: "submit" }, "Show"),
      button("All days", () => redraw({ since: "", until: "" })),
    ),
  );
  const rows = found.rows?.map(([key, date, tag, place, verdict]) => [
    [h("a.record", { href: page("result", { key }) }, key), h("small", null, date)],
    h("strong", null, h("bdi", null, tag)),
    place,
    chip(verdict),
  ]);
  const pack = () => line.attempt(() => download("handover/pack", wanted), "Writing the reports…");
  const packer = actions(rows && button(`Pack ${rows.length} report${rows.length > 1 ? "s" : ""}`, pack, "primary.large"));
  return [
    heading("Hand over"),
    h("p", null, "One zip file, with each report as a PDF, a summary as PDF and XLSX, and the records for another provebox."),
    h("div.card", null, choices),
    found.refusal && [notice(found.refusal), conflictNotices(found.conflicts)],
    found.warnings?.map((text) => notice(text)),
    packer,
    line,
    rows && card("What it holds", table({ title: "Reports", headings: ["Record", "Tag", "Customer and site", "Verdict"], rows })),
  ];
}
