// Building the page. Strings become text nodes, so data is never read as markup.

// Controls but for tab and line feed, and what reorders or breaks a line.
const UNPRINTABLE = /[\0-\x08\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u206f]/g;
const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}`;
const printable = (child) => (typeof child === "string" ? child.replace(UNPRINTABLE, escaped) : child);

export const byId = (id) => document.getElementById(id);

/** Children may be nested in arrays; those that are false, null or undefined are left out. */
export function element(tag, properties = {}, ...children) {
  return fill(Object.assign(document.createElement(tag), properties), children);
}

export function fill(parent, ...children) {
  const shown = children.flat(Infinity).filter((child) => child != null && child !== false);
  parent.replaceChildren(...shown.map(printable));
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
