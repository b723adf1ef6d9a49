// Building the page. Strings become text nodes, so data is never read as markup.

export const byId = (id) => document.getElementById(id);

/** Children may be nested in arrays; those that are false, null or undefined are left out. */
export function element(tag, properties = {}, ...children) {
  return fill(Object.assign(document.createElement(tag), properties), children);
}

export function fill(parent, ...children) {
  parent.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return parent;
}

export const note = (text) => element("p", { className: "muted" }, text);

export const list = (lines, className = "") =>
  element(
    "ul",
    { className },
    lines.map((line) => element("li", {}, line)),
  );

/** A part that scrolls takes the focus, so that the keyboard can scroll it. */
export const scrolling = (tag, ariaLabel, content) =>
  element(tag, { className: "scrolls", tabIndex: 0, role: "group", ariaLabel }, content);

export const number = (value) => value.toLocaleString("en");

export const counted = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;

/** Laying out megabytes of text would freeze the page. */
export function clipped(text, most) {
  return text.length <= most
    ? text
    : `${text.slice(0, most)}… (${number(text.length - most)} more characters)`;
}
