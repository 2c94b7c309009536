// Builds elements. Text only ever becomes a text node, so no name can turn into markup.

export function h(spec, attributes, ...children) {
  const [tag, ...classes] = spec.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes.filter(Boolean));
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  return fill(element, children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return element;
}

let lastId = 0;
export const newId = () => `id-${++lastId}`;

export function labelled(label, control, hint) {
  control.id ||= newId();
  const note = hint && h("small", { id: newId() }, hint);
  if (note) control.setAttribute("aria-describedby", note.id);
  return h("div.field", null, h("label", { for: control.id }, label), control, note);
}

export function ticked(label, box) {
  return h("label.tick", null, box, label);
}

// `choices` are [value, label] pairs.
export function options(choices, chosen) {
  return choices.map(([value, label]) => h("option", { value, selected: value === chosen }, label));
}

export const select = (choices, chosen, attributes) => h("select", attributes, options(choices, chosen));

export function button(label, action, style = "") {
  // The second click of a double click would land on whatever took this button's place.
  const onclick = (event) => event.detail < 2 && action(event);
  return h(`button.${style}`, { type: "button", onclick }, label);
}

export function form(action, ...children) {
  const onsubmit = (event) => {
    event.preventDefault();
    action(event);
  };
  const onclick = (event) => event.detail > 1 && event.target.type === "submit" && event.preventDefault();
  return h("form", { onsubmit, onclick, novalidate: true, autocomplete: "off" }, children);
}

export const submit = (label) => h("button.primary", { type: "submit" }, label);
export const linkButton = (label, href, style = "", name = null) => h(`a.button.${style}`, { href, "aria-label": name }, label);
export const actions = (...children) => h("div.actions", null, children);
export const inline = (...children) => h("div.inline", null, children);
export const card = (title, ...children) => h("section.card", { "aria-label": title }, h("h2", null, title), children);
export const foldedCard = (title, ...children) => h("details.card", null, h("summary", null, title), children);
export const heading = (...text) => h("h1", { tabindex: -1 }, text);
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const notice = (text, style = "warning") => h(`p.notice.${style}`, null, sentence(text));

// An element that is drawn again only when its data changes, so that polling disturbs nothing.
export function region(draw, element = h("div")) {
  let drawn;
  element.update = (data) => {
    const key = JSON.stringify(data ?? null);
    if (key === drawn) return;
    drawn = key;
    fill(element, data == null ? null : draw(data));
  };
  return element;
}

// A question that stops the work until it is answered. The focus goes to no button,
// so that one Enter too many makes no choice.
export function question(title, content, ...buttons) {
  const box = h("div.card.question", { role: "alert", tabindex: -1 }, h("h2", null, title), content, actions(buttons));
  requestAnimationFrame(() => {
    box.focus({ preventScroll: true });
    box.scrollIntoView({ block: "nearest" });
  });
  return box;
}

// Where an action's failure is told. `attempt` runs one action at a time.
export function outcomeLine() {
  const line = h("div", { role: "alert" });
  let busy = false;
  line.attempt = async (action, waiting) => {
    if (busy) return;
    busy = true;
    fill(line, waiting && notice(waiting, "info"));
    try {
      const said = await action();
      fill(line, typeof said === "string" && notice(said, "good"));
    } catch (error) {
      fill(line, notice(error.message, "bad"));
      line.scrollIntoView({ block: "nearest" });
    } finally {
      busy = false;
    }
  };
  return line;
}
