// The buttons, fields and messages that all steps share.

import { app, editTyped, goTo } from "./app.js";
import { h } from "./dom.js";

export const button = (label, onclick, attributes = {}) =>
  h("button", { type: "button", key: label, onclick, ...attributes }, label);

export const alertOf = (text) => text && h("p", { class: "error", role: "alert" }, text);
export const errorAt = (place) => alertOf(app.errors.get(place));

export const heading = (title, lead) => [h("h2", { tabindex: -1, key: title }, title), lead && h("p", { class: "lead" }, lead)];

export const next = (label, step, isReady = true) =>
  h("div", { class: "next" }, button(`${label} →`, () => goTo(step), { class: "primary", disabled: !isReady }));

/** A field that is saved on Enter or on leaving it. `edit(text)` gives the edit's kind and values. */
export function field(place, label, value, edit, { hint, ...attributes } = {}) {
  const onchange = ({ target }) => editTyped(place, target.value, ...edit(target.value));
  const input = { value: app.typed.get(place) ?? value ?? "", autocomplete: "off", "aria-invalid": app.errors.has(place) && "true" };
  return h("div", { class: "field", key: place },
    h("label", {}, h("span", {}, label), h("input", { ...input, onchange, ...attributes })),
    hint && h("small", {}, hint),
    errorAt(place),
  );
}

/** A list whose choice is saved. `options` are pairs of a value and its label. */
export function choice(place, options, value, edit, attributes = {}) {
  const onchange = ({ target }) => {
    // On Windows each arrow key changes a closed list, so wait until the user has settled.
    const chosen = target.value;
    app.typed.set(place, chosen);
    clearTimeout(target.timer);
    const save = async () => {
      await editTyped(place, chosen, ...edit(chosen));
      if (app.typed.get(place) === chosen) app.typed.delete(place);
    };
    if (target.isKeyed) target.timer = setTimeout(save, 700);
    else save();
  };
  const keyed = (isKeyed) => ({ currentTarget }) => void (currentTarget.isKeyed = isKeyed);
  const listeners = { onchange, onkeydown: keyed(true), onpointerdown: keyed(false) };
  return h("select", { value: app.typed.get(place) ?? value ?? "", ...listeners, ...attributes },
    options.map(([one, label]) => h("option", { value: one }, label)));
}

export const labelled = (label, control) => h("label", { class: "field" }, h("span", {}, label), control);
