// The three faces of a proving or a check: before it, during it, and its result.

import { go, page } from "./api.js";
import { h } from "./dom.js";
import { launcher } from "./launcher.js";
import { resultView } from "./page_result.js";
import { followWork, state } from "./station.js";

// `liveView` gives the content while the work runs, and a function that brings it up to date.
export async function livePage(kind, liveView, again, query, signal) {
  const work = state[kind];
  const live = work?.running ? liveView() : null;
  followWork(kind, live?.update, () => go(kind), signal);
  if (live) return live.content;
  if (!work?.result || query.job) return launcher(kind, query.job, !query.job && work);
  return resultView(work.result, h("a.button", { href: page(kind, { job: work.job }) }, again));
}
