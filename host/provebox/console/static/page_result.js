// A result or a trend: the verdict first, then its reports, then all that is behind it.

import { download, get, page, post } from "./api.js";
import { blocks, pairs, table, verdictBadge } from "./blocks.js";
import { actions, button, fill, h, heading, linkButton, notice, outcomeLine } from "./dom.js";

const ACCOUNT = "How the table was read";
const FORMATS = {
  ".pdf": "Download PDF",
  ".html": "Web page",
  ".csv": "CSV",
  ".xlsx": "Excel",
  ".xml": "DCC (XML)",
  ".json": "JSON",
};

function folded(title, listed) {
  return listed.length > 0 && h("details.card", null, h("summary", null, title), blocks(listed));
}

// A short document, such as a self-test, within another page.
export function findingsView(shown) {
  return [
    shown.title && h("h2", null, shown.title),
    h("div.headline", null, shown.verdict && verdictBadge(shown.verdict), pairs(shown.headline, "figures.plain")),
    shown.reasons.map((text) => notice(text, "bad")),
    shown.warnings.map((text) => notice(text)),
    blocks(shown.blocks.filter((block) => block.placement === "main")),
  ];
}

function certifier(key) {
  const line = outcomeLine();
  async function certify() {
    const { note } = await post("register/certify", { key });
    fill(offer);
    return note;
  }
  const offer = actions(button("Make it the prover's certificate", () => line.attempt(certify), "primary"));
  return [offer, line];
}

function documentView(shown, fetchReport, links, offer) {
  const line = outcomeLine();
  const fetcher = (suffix, index) =>
    button(FORMATS[suffix], () => line.attempt(() => fetchReport(suffix), "Writing the report…"), index ? "" : "primary");
  const isFirst = (block) => block.placement === "main" || (block.type === "plot" && block.placement === "report");
  const account = shown.blocks.find((block) => block.title === ACCOUNT);
  const rest = shown.blocks.filter((block) => !isFirst(block) && block !== account);
  return [
    heading(shown.title, shown.tag && [": ", h("bdi", null, shown.tag)]),
    shown.day && h("p.quiet", null, shown.day, shown.number && ` · record ${shown.number}`),
    h("div.headline", null, shown.verdict && verdictBadge(shown.verdict), pairs(shown.headline, "figures")),
    shown.notices.map((text) => notice(text)),
    shown.reasons.map((text) => notice(text, "bad")),
    shown.warnings.map((text) => notice(text)),
    offer,
    h("div.actions", null, shown.formats.map(fetcher), links),
    line,
    shown.blocks.some(isFirst) && h("div.card", null, blocks(shown.blocks.filter(isFirst))),
    account && h("details.card", null, h("summary", null, ACCOUNT), table(account)),
    folded("Equipment, corrections and method", rest.filter((block) => block.placement === "report")),
    folded("Full budget and workings", rest.filter((block) => block.placement === "appendix")),
  ];
}

export async function resultView(key, ...links) {
  const shown = await get("result", { key });
  const { tag, kind, simulated } = shown;
  const trend = tag && shown.number && h("a.button", { href: page("trend", { tag, kind, simulated }) }, "Trend");
  const amending = [
    shown.can_amend && linkButton("Amend", page("amend", { key })),
    shown.amended_by && linkButton("Open its amendment", page("result", { key: shown.amended_by })),
    shown.is_in_conflict && linkButton("Settle the conflict", page("conflict", { key })),
  ];
  return documentView(shown, (suffix) => download("result/report", { key, suffix }), [trend, amending, links], shown.can_certify && certifier(key));
}

export const resultPage = ({ key }) => resultView(key);

export async function trendPage(query) {
  return documentView(await get("trend", query), (suffix) => download("trend/report", { ...query, suffix }));
}
