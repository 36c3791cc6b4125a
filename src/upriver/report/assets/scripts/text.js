// Elements and numbers. Data reach the page through `el` and textContent only, never as markup.

/** An element. Children are nodes or plain text; "on..." attributes are listeners. */
function el(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  return fill(node, ...children);
}

/** Replace a node's children, leaving out those that are false, null or empty. */
function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

const byId = (id) => document.getElementById(id);
const indices = (count) => Array.from({ length: count }, (_, index) => index);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const known = (value) => value != null && !Number.isNaN(value);
const capitalised = (text) => (text[0] ?? "").toUpperCase() + text.slice(1);

const numberFormat = (options) => new Intl.NumberFormat("en-GB", options).format;
const threeDigits = numberFormat({ maximumSignificantDigits: 3 });
const twoDecimals = numberFormat({ maximumFractionDigits: 2 });
const whole = numberFormat({ maximumFractionDigits: 0 });

/** A model's figure to three significant digits, so that it does not look like a count. */
function rounded(value) {
  if (!known(value)) return "–";
  const size = Math.abs(value);
  if (size < 1e-9) return "0";
  if (size < 0.01) return "<0.01";
  return (size < 1 ? twoDecimals : threeDigits)(value).replace("-", "−");
}

/** As `rounded`, for a narrow place. */
function brief(value) {
  if (Math.abs(value) >= 1e9) return `${threeDigits(value / 1e9)}\u00a0bn`;
  return Math.abs(value) >= 1e6 ? `${threeDigits(value / 1e6)}\u00a0M` : rounded(value);
}

function signed(value, format = rounded) {
  if (!known(value) || Math.abs(value) < 0.01) return format(value);
  return (value > 0 ? "+" : "−") + format(Math.abs(value));
}

/** A share that is not quite 0 or 1 never reads as 0 % or 100 %. */
function percent(share) {
  if (!known(share)) return "–";
  if (share > 0 && share < 0.005) return "<1\u00a0%";
  if (share < 1 && share >= 0.995) return ">99\u00a0%";
  return `${whole(100 * share)}\u00a0%`;
}

const money = (value) => (value >= 1000 ? whole(value) : rounded(value));
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;

/** 1st, 2nd and so on: a bare number could be taken for a barrier's id. */
function ordinal(rank) {
  const ending = rank % 100 > 10 && rank % 100 < 14 ? "th" : (["th", "st", "nd", "rd"][rank % 10] ?? "th");
  return whole(rank) + ending;
}

/** A to Z, then AA, as a spreadsheet's columns. */
const letters = (place) => (place >= 26 ? letters(Math.floor(place / 26) - 1) : "") + String.fromCharCode(65 + (place % 26));

/** Labels and values; a row whose value is missing is left out. */
function facts(rows) {
  const shown = rows.filter((row) => row && row[1]);
  return el("dl", {}, shown.map(([label, value]) => [el("dt", {}, label), el("dd", {}, value)]));
}
