// Builds elements. A string always becomes a text node, so no record can add markup.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(element.style, value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, value);
  }
  return show(element, children);
}

/** Replaces an element's children. Lists are flattened, and blanks are skipped. */
export function show(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

/** `h("p.note", {title: "…"}, "text")`. */
export function h(selector, attributes, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = fill(document.createElement(tag), attributes, children);
  element.classList.add(...classes);
  return element;
}

export function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export const number = (count) => count.toLocaleString("en-US");
export const plural = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
export const percent = (share) => `${(share * 100).toFixed(share > 0.99 && share < 1 ? 1 : 0)}%`;
export const period = ([first, last]) => (first === last ? `${first}` : `${first}–${last}`);
export const nameOf = ({ source, id }) => (source ? `${source}/${id}` : id);
export const identity = ({ source, id }) => ({ source, id });
export const keyOf = ({ source, id }) => JSON.stringify([source, id]);
export const clipped = (text, length) => (text.length > length ? `${text.slice(0, length - 1)}…` : text);

/** A field may be called "constructor", which every object would seem to have. */
export const own = (object, key) => (Object.hasOwn(object, key) ? object[key] : undefined);

export const textOf = (value) => (Array.isArray(value) ? value.join("; ") : (value ?? ""));

/** A click handler that ignores a double click's second half, which may land on something new. */
export const once = (handler) => (event) => event.detail > 1 || handler(event);

/** As `once`, and its button does nothing more until the work is done. */
export const patiently = (work) =>
  once(async ({ currentTarget: button }) => {
    if (button.ariaBusy === "true") return;
    button.ariaBusy = "true";
    await work(button).finally(() => (button.ariaBusy = "false"));
  });
