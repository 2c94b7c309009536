// Shows how a table will be read, and holds the user's choices of sheet, rows and columns.

import { post } from "./api.js";
import { columnList } from "./column_list.js";
import { button, fill, h, labelled, notice, region, select, ticked } from "./dom.js";

// `uploads` gives the job and the table as the server takes them. `changed` is told of each choice.
export function tablePreview(uploads, changed) {
  const [told, memory, lists] = [h("div", { role: "status" }), h("div"), h("div")];
  const [pickers, others] = [region(drawPickers, h("div.fields")), region(drawOthers)];
  // Enter ends what is typed here. It must not also file a record.
  const onkeydown = (event) => event.key === "Enter" && event.target.matches("input") && (event.preventDefault(), event.target.blur());
  const card = h("section.card.preview", { hidden: true, onkeydown }, h("h2", null, "How the table will be read"), memory, told, pickers, lists, others);
  const keep = h("input", { type: "checkbox", checked: true });
  card.remembering = ticked("Remember these choices for tables with the same headings", keep);
  let table, kind, list, view, remembered, sheet, rows, chosen, pending;
  let isOwn = false; // the user has picked a column since the table or its sheet was chosen

  const columns = () => Object.fromEntries([...chosen].filter(([, meant]) => meant != null));
  const choices = () => ({ sheet, select: rows, columns: columns() });

  function startAfresh() {
    [chosen, rows, remembered, view, isOwn] = [new Map(), [], null, null, false];
    list = columnList(mapColumn);
    fill(lists);
  }

  function mapColumn(key, meant) {
    if (meant == null) chosen.delete(key);
    else chosen.set(key, meant);
    isOwn = true;
    refresh();
  }

  function refresh(recall = false) {
    changed();
    card.setAttribute("aria-busy", "true");
    const asked = uploads().then((files) => post("table/preview", { ...files, choices: choices(), recall }));
    const mine = asked.then(
      (answer) => pending === mine && show(answer),
      (error) => pending === mine && show(null, error.message),
    );
    pending = mine;
  }

  function show(answer, fault) {
    const isFirst = !view;
    [view, pending] = [answer, null];
    card.removeAttribute("aria-busy");
    if (view?.remembered) {
      [sheet, chosen] = [view.choices.sheet, new Map(Object.entries(view.choices.columns))];
      remembered = { ...view.remembered, sheet, chosen: new Map(chosen) };
    }
    const refusal = fault ?? view.refusal;
    fill(told, refusal ? notice(refusal, "bad") : notice("The table can be evaluated as it is shown here.", "good"));
    fill(memory, view?.store_fault && notice(`No choices can be recalled or remembered: ${view.store_fault}`), remembered && rememberedNote());
    const controls = () => [...pickers.querySelectorAll("select, input")];
    const focused = controls().indexOf(document.activeElement);
    pickers.update(view && { sheets: view.sheets, found: view.sheet, jobs: view.jobs, wants: view.wants, refused: Boolean(refusal), sheet, rows });
    controls()[focused]?.focus({ preventScroll: true });
    others.update(view?.refusal && !view.wants.length && view.other_texts.length ? view.other_texts : null);
    if (!view || !list.isConnected) fill(lists, view && list);
    if (view) list.update(view, chosen, originOf);
    // On a laptop the preview starts below the window's edge.
    if (view?.remembered || (isFirst && refusal)) card.scrollIntoView({ block: "start" });
    card.remembering.hidden = !view || Boolean(view.store_fault) || !(sheet || chosen.size);
  }

  function originOf({ key, mapped }) {
    if (chosen.get(key) == null) return mapped ? "by the job" : null;
    return remembered?.chosen.get(key) === chosen.get(key) ? "remembered" : "your choice";
  }

  function rememberedNote() {
    async function forget() {
      try {
        await post("table/forget", { key: remembered.key });
      } catch (error) {
        return fill(told, notice(error.message, "bad"));
      }
      sheet = null;
      startAfresh();
      refresh();
    }
    const text = `These choices are remembered from ${remembered.table} (${remembered.day}), which had the same headings. Look them over${remembered.sheet ? ", and the sheet too" : ""}.`;
    return h("div.notice.info.top", null, h("span", null, text), button("Forget them", forget, "small"));
  }

  function drawPickers({ sheets, found, jobs, wants, refused }) {
    const marked = (name) => ({ "aria-invalid": wants.includes(name) && "true" });
    function pickSheet(event) {
      sheet = event.target.value || null;
      startAfresh();
      refresh(true);
    }
    function pickRows(wanted) {
      rows = wanted;
      refresh();
    }
    const names = [["", found && !sheet ? `Found: ${found}` : found ? "Let provebox find it" : "Pick one"], ...sheets.map((name) => [name, name])];
    const held = jobs.map((job) => [JSON.stringify(job.select), job.label]);
    const isListed = held.some(([value]) => value === JSON.stringify(rows));
    const unpicked = refused || rows.length ? "Pick one" : "Those that the job names";
    const onJob = (event) => pickRows(JSON.parse(event.target.value));
    const onText = (event) => pickRows([event.target.value.trim()].filter(Boolean));
    const typed = h("input", { value: isListed ? "" : rows[0], onchange: onText, ...(jobs.length < 2 && marked("select")) });
    const needsTyping = (rows.length > 0 && !isListed) || (wants.includes("select") && (jobs.length < 2 || isListed));
    return [
      sheets.length > 1 && labelled("Sheet", select(names, sheet ?? "", { onchange: pickSheet, ...marked("sheet") })),
      jobs.length > 1 && labelled("Rows", select([["[]", unpicked], ...held], JSON.stringify(rows), { onchange: onJob, ...marked("select") }), `The table holds ${jobs.length} jobs.`),
      needsTyping && labelled(jobs.length > 1 ? "Or the rows with this cell" : "Rows", typed, "Type a cell that only this job's rows have, such as its number."),
    ];
  }

  function drawOthers(texts) {
    function add(event) {
      if (event.target.value && !chosen.has(event.target.value)) chosen.set(event.target.value, null);
      list.update(view, chosen, originOf);
      list.scrollIntoView({ block: "nearest" });
    }
    const cells = select([["", "Pick a cell"], ...texts.map((text) => [text, text.slice(0, 60)])], "", { onchange: add });
    const hint = "Pick a true heading and say what it is, then a second one. The table is looked for where they stand.";
    return h("details", { open: Boolean(others.firstChild?.open) }, h("summary", null, "These are not the headings"), h("div.inline", null, labelled("Heading in the sheet", cells, hint)));
  }

  // Choices belong to one table. Another job keeps only those that the user made by hand.
  card.open = (file, kindName) => {
    if (file !== table || kindName !== kind || !isOwn || remembered) {
      sheet = null;
      startAfresh();
    }
    [table, kind, rows, pending] = [file, kindName, [], null];
    card.hidden = card.remembering.hidden = true;
    if (!file) return changed();
    card.hidden = false;
    fill(memory);
    fill(told, notice("Reading the table…", "info"));
    pickers.update(null);
    others.update(null);
    refresh(!isOwn);
  };

  card.again = () => !card.hidden && refresh(!view && !isOwn);

  // What to evaluate with. It throws if there is something that the user has yet to see or mend.
  card.agreed = async () => {
    const seen = remembered;
    while (pending) await pending;
    if (card.hidden) return {};
    if (view?.refusal || remembered !== seen) {
      card.scrollIntoView({ block: "start" });
      throw new Error(view?.refusal ? "the table cannot be evaluated yet; the preview says why" : "look over the remembered choices, then press Evaluate again");
    }
    return { choices: choices(), remember: keep.checked && !card.remembering.hidden };
  };
  return card;
}
