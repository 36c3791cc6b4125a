// Step 6: the answer, the plan, and the one click that saves it all.

import { goTo, isSaving, order, orderOnRevision } from "../app.js";
import { alertOf, button, errorAt, heading } from "../controls.js";
import { h } from "../dom.js";
import { select } from "../tools.js";
import { about, counted, plain, whole } from "../words.js";
import { budgetField } from "./fish.js";

const PAPERS = { "brief.pdf": "Brief", "barrier_sheets.pdf": "Barrier sheets", "report.html": "Full report", "results.xlsx": "Excel workbook", "results.gpkg": "Layers for QGIS" };
const MOST_LISTED = 100;

const isOfPlan = ({ topic }) => ["Portfolio", "Measures", "Ranking", "Stock", "Species"].includes(topic);
const warning = ({ topic, text }) => h("p", { class: "notice" }, h("b", {}, `${topic}. `), text);

export function resultsStep(state) {
  const { results, provisional, is_whole: isWhole, job } = state;
  const { questions, warnings } = results;
  const others = warnings.filter((one) => !isOfPlan(one));
  return [
    heading(results.plan ? "The plan" : "The best single steps"),
    provisional && h("p", { class: "notice" }, `Provisional: ${provisional}.`),
    h("p", { class: "headline", "aria-live": "polite" }, results.headline),
    // The range and the proof need the draws and the stakes.
    h("p", { class: "aside basis" }, isWhole ? [results.outlook, ...(results.plan ? results.basis : [])].join(" ")
      : job?.state === "running" ? "Its range, and how sure the plan is, are being worked out." : "Its range, and how sure the plan is, have not been worked out."),
    job?.state === "failed" && !job.saving && alertOf(job.error),
    budgetField(state),
    warnings.filter(isOfPlan).map(warning),
    table(results),
    results.ranges.length > 0 && h("p", { class: "aside" }, results.ranges.join(" ")),
    questions.length > 0 && h("p", {}, button(counted(questions.length, "open question"), () => goTo("questions"), { class: "link" }), " could move these figures."),
    others.length > 0 && h("details", {},
      h("summary", {}, counted(others.length, "warning")),
      others.map(warning)),
    saving(state),
  ];
}

function table({ plan, ranking, unit, in_money: inMoney }) {
  const rows = plan?.map((row) => ({ ...row, id: row.barrier_id, gain: row.gain_share })) ?? ranking.map((row) => ({ ...row, measure: "removal" }));
  const where = ({ id, name, reach_id: reach }) =>
    button(name || id || `Reach ${reach}`, () => select(id ? { kind: "barrier", id } : { kind: "line", id: reach }), { class: "link", title: "Show it on the map" });
  return rows.length > 0 && [
    h("table", { class: "plan", "aria-label": plan ? "Plan" : "Ranking" },
      h("thead", {}, h("tr", {}, h("td"), h("th", {}, "Where"), h("th", {}, "What"), inMoney && h("th", { class: "number" }, "Cost"), h("th", { class: "number" }, plan ? "Gain" : "Gain alone"))),
      h("tbody", {}, rows.slice(0, MOST_LISTED).map((row, place) => h("tr", {},
        h("td", {}, h("b", {}, row.mark ?? place + 1)), h("td", {}, where(row)), h("td", {}, plain(row.measure)),
        inMoney && h("td", { class: "number" }, row.cost == null ? "–" : [row.cost_estimated && "≈", whole(row.cost)]), h("td", { class: "number" }, about(row.gain)))))),
    h("p", { class: "aside" }, `In ${unit}. `, plan ? "Each is its share of the plan's gain." : "Single gains do not add up: give a budget to choose several.",
      inMoney && rows.some((row) => row.cost_estimated) && " ≈ marks an estimated cost."),
    rows.length > MOST_LISTED && h("p", { class: "aside" }, `The saved results list all ${whole(rows.length)}.`),
  ];
}

function saving({ saved, job, results }) {
  const link = (name) => h("a", { href: `results/${name}`, target: "_blank", rel: "noopener" }, PAPERS[name]);
  const save = () => !isSaving() && orderOnRevision("save", "save");
  return h("div", { class: "next saving" },
    errorAt("save"),
    job?.saving && alertOf(job.error),
    saved.files.length > 0 && !isSaving() && h("div", { role: "status" },
      h("p", { class: "aside" }, saved.is_current ? "Saved in " : "Earlier results, which may be out of date, are in ", button(saved.folder, () => order("save", "reveal"), { class: "link", title: "Open the folder" })),
      results.kept && h("p", { class: "notice" }, results.kept),
      h("div", { class: "row" }, saved.files.map(link))),
    button(isSaving() ? "Saving…" : "Save the results, brief and sheets", save, { key: "save", class: saved.is_current ? "" : "primary", "aria-disabled": isSaving() && "true" }),
  );
}
