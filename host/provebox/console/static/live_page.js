// The three faces of a proving or a check: before it, during it, and its result.

import { go, page } from "./api.js";
import { linkButton } from "./dom.js";
import { launcher } from "./launcher.js";
import { resultView } from "./page_result.js";
import { followWork, state } from "./station.js";

// `liveView` gives the content while the work runs, and a function that brings it up to date.
export async function livePage(kind, liveView, again, query, signal) {
  const work = state[kind];
  const live = work?.running ? liveView() : null;
  followWork(kind, live?.update, () => go(kind), signal);
  if (live) return live.content;
  const isAsked = query.tag || query.job;
  if (!work?.result || isAsked) return launcher(kind, query, isAsked ? null : work);
  return resultView(work.result, linkButton(again, page(kind, work.place)));
}
