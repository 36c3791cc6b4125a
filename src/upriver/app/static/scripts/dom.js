// Builds elements, and brings the page in line with them without losing the focus or what is being
// typed. Text only ever becomes text nodes.

const PROPERTIES = ["value", "checked"];

/** An element. "on..." attributes are listeners; `key` tells it from its siblings. */
export function h(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  node.append(...listed(children));
  node.given = attributes;
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on") || PROPERTIES.includes(name)) node[name] = value;
    else if (name !== "key" && value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  return node;
}

const listed = (children) => children.flat(Infinity).filter((child) => child || child === 0);
const identity = (node) => `${node.nodeName} ${node.given?.key ?? node.id ?? ""}`;

/** Make a node's children like these, keeping each that is already there. */
export function show(parent, ...children) {
  const wanted = listed(children).map((child) => (child instanceof Node ? child : new Text(child)));
  const there = new Map();
  for (const node of parent.childNodes) there.set(identity(node), [...(there.get(identity(node)) ?? []), node]);
  const kept = wanted.map((node) => there.get(identity(node))?.shift());
  [...there.values()].flat().forEach((node) => node.remove());
  let next = parent.firstChild;
  wanted.forEach((fresh, place) => {
    const node = kept[place] ? update(kept[place], fresh) : fresh;
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  });
}

function update(node, fresh) {
  if (node instanceof Text) {
    if (node.data !== fresh.data) node.data = fresh.data;
    return node;
  }
  for (const name of new Set([...node.getAttributeNames(), ...fresh.getAttributeNames()])) {
    if (name === "open" && node.given.open === fresh.given.open) continue; // The user folds these.
    if (!fresh.hasAttribute(name)) node.removeAttribute(name);
    else if (node.getAttribute(name) !== fresh.getAttribute(name)) node.setAttribute(name, fresh.getAttribute(name));
  }
  show(node, [...fresh.childNodes]);
  const isTyping = node === document.activeElement && node.isTyped;
  for (const name of Object.keys({ ...node.given, ...fresh.given })) {
    if (name.startsWith("on")) node[name] = fresh.given[name] ?? null;
    else if (PROPERTIES.includes(name) && !isTyping && node[name] !== fresh.given[name]) node[name] = fresh.given[name];
  }
  node.given = fresh.given;
  return node;
}

addEventListener("input", ({ target }) => (target.isTyped = true), true);
addEventListener("change", ({ target }) => (target.isTyped = false), true);
addEventListener("focusout", ({ target }) => (target.isTyped = false), true);

export const byId = (id) => document.getElementById(id);
