// Step 5: the species, counted fish, and the budget.

import { app, edit, editTyped } from "../app.js";
import { alertOf, choice, errorAt, field, heading, labelled, next } from "../controls.js";
import { h } from "../dom.js";
import { listGrid } from "../grid.js";
import { speciesName } from "../words.js";

const OBJECTIVES = [["smolts", "Young fish that reach the sea"], ["females", "Spawning females"], ["habitat", "Habitat within reach"], ["dci", "Connectivity (DCI)"]];
const setPlan = (name) => (text) => ["plan", { name, text }];

export function budgetField({ settings: { plan }, results }) {
  if (!results) return field("budget", "Budget", plan.budget, setPlan("budget"));
  const label = results.in_money ? `Budget${plan.currency && `, in ${plan.currency}`}` : "Budget, as a number of barriers";
  const hint = !results.in_money && "No barrier has a cost yet. Give costs under Barriers to plan with money.";
  return field("budget", label, plan.budget, setPlan("budget"), { hint, inputmode: "decimal" });
}

export function fishStep(state) {
  const [{ plan }, { presets, species }] = [state.settings, state.tables];
  const natural = ({ target: { checked } }) => editTyped("natural", checked, ...setPlan("include_natural")(checked ? "yes" : ""));
  const chosen = () => app.state.tables.species.map(({ preset }) => preset);
  const tick = (preset) => {
    const onchange = async ({ target: { checked } }) => {
      app.typed.set(preset, checked);
      await edit("species", "species", () => ({ presets: checked ? [...chosen(), preset] : chosen().filter((one) => one !== preset) }));
    };
    if (!app.waiting) app.typed.delete(preset);
    return h("label", { class: "tick" }, h("input", { type: "checkbox", checked: app.typed.get(preset) ?? chosen().includes(preset), onchange }), speciesName(preset));
  };
  const returns = ({ preset, label, returns: value }, number) =>
    preset !== "eel" && field(`returns ${number}`, `Share of ${label.replaceAll("_", " ")} smolts that return`, value, (text) => ["returns", { number, text }], { placeholder: "As for the species" });
  return [
    heading("Fish and budget"),
    h("div", { class: "row top" }, budgetField(state), state.results.in_money && field("currency", "Currency", plan.currency, setPlan("currency"), { size: 8, placeholder: "EUR" })),
    labelled("The plan should gain most in", choice("objective", OBJECTIVES, plan.objective, setPlan("objective"))),
    errorAt("objective"),
    h("label", { class: "tick" }, h("input", { type: "checkbox", checked: app.typed.get("natural") ?? plan.include_natural, onchange: natural }), "The plan may work on natural barriers too, such as falls"),
    errorAt("natural"),
    h("fieldset", {}, h("legend", {}, "Species"), h("div", { class: "ticks" }, presets.map(tick)), errorAt("species"), species.map(returns)),
    h("h3", {}, "Counted fish"),
    h("p", { class: "aside" }, "Optional. Type or paste yearly counts, and the model is fitted to them. With no barrier or reach, a count is of the whole river."),
    counts(state.tables),
    state.tables.counts.length > 0 && !state.job?.saving && alertOf(state.job?.error),
    next("See the results", "results"),
  ];
}

function counts({ counts: saved, species }) {
  const columns = [
    { key: "what", label: "What", kind: "word", list: ["smolts", "adults", "females", "redds", "passed"] },
    { key: "year", label: "Year" }, { key: "count", label: "Count" }, { key: "se", label: "Std. error" },
    { key: "species", label: "Species", kind: "word", list: species.map(({ label }) => label) },
    { key: "barrier", label: "Barrier", kind: "word" }, { key: "reach_id", label: "Reach" }, { key: "of", label: "Of tagged" },
  ];
  const lacks = (row) => {
    if (!row.what) return "what was counted";
    if (!row.year && row.what !== "passed") return "a year";
    if (!row.count) return "a count";
    return species.length > 1 && !row.species ? "a species" : "";
  };
  return listGrid("counts", { name: "Counts", saved, columns, lacks });
}
