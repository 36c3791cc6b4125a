// Puts the page together: its header, the step that is open, the map and the line of progress.

import { post } from "./api.js";
import { app, change, goTo, mayLeave, onChange, order, orderOnRevision, travel, watch } from "./app.js";
import { alertOf, button } from "./controls.js";
import { byId, h, show } from "./dom.js";
import { showMap } from "./map.js";
import { barriersStep } from "./steps/barriers.js";
import { columnsStep } from "./steps/columns.js";
import { filesStep } from "./steps/files.js";
import { budgetField, fishStep } from "./steps/fish.js";
import { questionsStep, settled } from "./steps/questions.js";
import { resultsStep } from "./steps/results.js";
import { startStep } from "./steps/start.js";
import { onMap } from "./tools.js";

const STEPS = {
  files: { label: "Files", view: filesStep },
  columns: { label: "Columns", view: columnsStep },
  questions: { label: "Questions", view: questionsStep, hasMap: true },
  barriers: { label: "Barriers", view: barriersStep, hasMap: true },
  fish: { label: "Fish and budget", view: fishStep, hasMap: true },
  results: { label: "Results", view: resultsStep, hasMap: true },
};
let hasQuit = false;

function render() {
  const { state } = app;
  if (hasQuit || !state) return;
  const step = state.study && STEPS[app.step];
  const isBlocked = step?.hasMap && !state.results;
  const hasMap = Boolean(step?.hasMap && !isBlocked);
  document.title = state.study ? `${state.study.title} – Upriver` : "Upriver";
  document.body.dataset.step = hasMap ? app.step : "page";
  document.body.setAttribute("aria-busy", app.waiting > 0);
  show(byId("header"), header(state));
  show(byId("notices"), notices());
  show(byId("panel"), h("div", { key: app.step }, !step ? startStep() : isBlocked ? blocked(state) : step.view(state)));
  show(byId("footer"), state.study && footer(state));
  show(byId("on-map"), hasMap && onMap(state));
  showMap(hasMap);
}

function header({ study, undo, redo, is_empty: isEmpty }) {
  const tab = ([name, { label }], place) =>
    h("button", { type: "button", "aria-current": name === app.step && "step", disabled: isEmpty && place > 0, onclick: () => goTo(name) },
      h("b", { "aria-hidden": "true" }, place + 1), label);
  return [
    h("span", { class: "brand" }, "Upriver"),
    h("h1", { title: study?.path }, study?.title),
    study && h("nav", { "aria-label": "Steps" }, Object.entries(STEPS).map(tab)),
    h("div", { class: "actions" },
      study && [
        button("Undo", () => travel("undo"), { disabled: !undo, title: undo && `Undo ${undo} (Ctrl+Z)` }),
        button("Redo", () => travel("redo"), { disabled: !redo, title: redo && `Redo ${redo} (Ctrl+Y)` }),
        button("Studies", async () => (await mayLeave()) && order(null, "close"), { title: "Open or start another study" }),
      ],
      button("Quit", quit),
    ),
  ];
}

const notices = () => [
  app.offline && alertOf("Upriver has stopped. All your edits were saved. Start it again, and open your study from its first page."),
  app.notice && h("p", { class: "notice", role: "alert" }, app.notice, button("Dismiss", () => change({ notice: "" }), { class: "link" })),
];

const blocked = ({ problem, settings }) => [
  h("h2", { tabindex: -1 }, "The study cannot be run yet"),
  alertOf(problem || "It has no rivers."),
  h("div", { class: "row" }, button("Look at the files", () => goTo("files"), { class: "primary" }), button("Look at the columns", () => goTo("columns"))),
  settings && /budget/.test(problem) && budgetField({ settings }),
  settings && settled(settings.decisions, true),
];

function footer({ job, results, provisional }) {
  const figures = results?.today.map(({ name, text, label }) => h("span", { "data-figure": name }, h("b", {}, text), ` ${label}`));
  const again = () => (job.saving
    ? button("Save again", () => orderOnRevision(null, "save"), { class: "link" })
    : button("Run it again", () => order(null, "analyse"), { class: "link" }));
  const progress = {
    running: () => [
      h("span", {}, `${job.stage}…`),
      h("progress", { key: job.share == null, ...(job.share == null ? {} : { value: job.share }), "aria-label": job.stage }),
      button("Cancel", () => order(null, "cancel"), { class: "link" }),
    ],
    cancelled: () => [h("span", {}, job.saving ? "Saving was cancelled." : "The full analysis was cancelled."), again()],
    failed: () => [button(job.saving ? "Saving failed: see why" : "The full analysis failed: see why", () => goTo("results"), { class: "link bad" }), again()],
  }[job?.state];
  return [
    h("div", { class: "figures", "aria-live": "polite" }, figures && ["Today:", figures, provisional && h("i", {}, `Provisional: ${provisional}`)]),
    h("div", { class: "progress" }, progress?.()),
    h("span", { role: "status", class: app.waiting ? "working" : "saved" }, app.waiting ? "Working…" : app.errors.size || app.typed.size ? "An edit is not saved" : "All edits saved"),
  ];
}

async function quit() {
  if (!(await mayLeave())) return;
  await post("quit").catch(() => {});
  hasQuit = true;
  show(document.body, h("main", { class: "goodbye" }, h("h2", {}, "Upriver has stopped"), h("p", {}, "Your study is saved. You can close this tab.")));
}

addEventListener("keydown", (event) => {
  const key = event.key?.toLowerCase();
  if (key === "escape" && app.picking) change({ picking: null });
  if (!(event.ctrlKey || event.metaKey) || event.target.isTyped || !["z", "y"].includes(key)) return;
  event.preventDefault();
  const direction = key === "y" || event.shiftKey ? "redo" : "undo";
  if (app.state?.[direction]) travel(direction);
});
// A file that misses its box must not replace the page.
for (const name of ["dragover", "drop"]) addEventListener(name, (event) => event.preventDefault());
addEventListener("beforeunload", (event) => {
  const isTyping = document.activeElement?.isTyped && document.activeElement.matches("#panel :is(.grid, .field) input");
  if (!hasQuit && app.state?.study && (app.waiting || app.typed.size || isTyping)) event.preventDefault();
});

onChange(render);
watch();
