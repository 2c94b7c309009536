// Work that was begun and not filed, and amendments that are in conflict.

import { go, page, post } from "./api.js";
import { table } from "./blocks.js";
import { actions, button, card, h, linkButton, outcomeLine, sentence } from "./dom.js";
import { order } from "./station.js";

const FILE_IT = "File this work as it stands? It can then no longer be carried on.";

export function unfinishedCard(unfinished) {
  const line = outcomeLine();
  async function file(name) {
    const { result } = await post("records/recover", { name });
    return result ? go("result", { key: result }) : go(location.hash.slice(2).split("?")[0] || "today");
  }
  const carryOn = async (name) => go((await order("carry-on", { name })).kind);
  const rows = unfinished.map(({ name, title, tag, started, simulated, stopped_by, can_carry_on }) => [
    [h("strong", null, h("bdi", null, tag)), h("small", null, title, simulated && ", simulated")],
    [started, stopped_by && h("small.fault", null, `${sentence(stopped_by)}.`)],
    actions(
      can_carry_on && button("Carry on", () => line.attempt(() => carryOn(name)), "primary.small"),
      button("File as it stands", () => confirm(FILE_IT) && line.attempt(() => file(name)), "small"),
    ),
  ]);
  return rows.length > 0 && card("Unfinished work", table({ title: "Unfinished work", headings: ["Tag", "Begun", ""], rows }), line);
}

export function conflictNotices(conflicts) {
  return conflicts.map(({ original, tag, rivals }) =>
    h("div.notice.bad.top", null, h("span", null, `Record ${original}`, tag && [" of ", h("bdi", null, tag)], " has two amendments that both stand."), linkButton("Settle it", page("conflict", { key: rivals[0] }), "small")),
  );
}
