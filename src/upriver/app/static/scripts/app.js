// What the page knows, and the queue in which its edits reach the server one by one.

import { get, post } from "./api.js";

const POLL_MS = 600;

export const app = {
  /** The server's state. */
  state: null,
  layers: [],
  step: null,
  /** Messages by the place of their cause. */
  errors: new Map(),
  /** What was typed at a place, while it is on its way or after it was refused. */
  typed: new Map(),
  notice: "",
  offline: false,
  waiting: 0,
  /** The open question, the selected line or barrier, and what a click on the map is for. */
  question: null,
  selection: null,
  picking: null,
};

const listeners = [];
let queue = Promise.resolve();

export const onChange = (listener) => listeners.push(listener);

export function change(values = {}) {
  Object.assign(app, values);
  listeners.forEach((listener) => listener());
}

async function take(state) {
  const isOther = state.study?.path !== app.state?.study?.path;
  if (isOther) {
    const step = !state.study ? null : state.results ? "results" : "files";
    Object.assign(app, { step, layers: [], question: null, selection: null, picking: null, notice: "" });
    forgetTyped();
  }
  const needsLayers = state.study && (["files", "columns"].includes(app.step) || state.problem);
  change({ layers: needsLayers ? await get("layers") : app.layers, state });
}

export function forgetTyped() {
  app.errors.clear();
  app.typed.clear();
}

/** Runs `work` after all that came before. Its failure is shown at `place`. True if it went well. */
export function act(place, work) {
  app.errors.delete(place);
  change({ waiting: app.waiting + 1, notice: "" });
  const done = queue.then(async () => {
    try {
      await take((await work()) ?? (await get("state")));
      return true;
    } catch (error) {
      if (error.isConflict) {
        forgetTyped();
        await get("state").then(take, () => {});
      }
      if (error.isConflict || !place) app.notice = error.message;
      else app.errors.set(place, error.message);
      return false;
    } finally {
      change({ waiting: app.waiting - 1 });
    }
  });
  queue = done;
  return done;
}

/** `values` may be a function, which is called when the edit's turn comes. */
export const edit = (place, kind, values) =>
  act(place, async () => {
    const given = typeof values === "function" ? await values() : values;
    return post("edit", { revision: app.state.revision, kind, values: given });
  });

/** As `edit`, with `typed` shown in place of the saved value until that is the same. */
export async function editTyped(place, typed, kind, values) {
  app.typed.set(place, typed);
  const worked = await edit(place, kind, values);
  if (worked && app.typed.get(place) === typed) app.typed.delete(place);
  change();
  return worked;
}

export const order = (place, name, body) => act(place, () => post(name, body));
export const orderOnRevision = (place, name) => act(place, () => post(name, { revision: app.state.revision }));

export function travel(direction) {
  forgetTyped();
  return orderOnRevision(null, direction);
}

/** Whether the study may be left. It waits for the edits on their way, and asks if anything would be lost. */
export async function mayLeave() {
  await queue;
  await new Promise((resolve) => setTimeout(resolve)); // What was typed is forgotten just after it is saved.
  const loss = isSaving() ? "The results are still being saved." : app.typed.size > 0 && "An edit is not saved.";
  return app.offline || !loss || confirm(`${loss} Leave anyway?`);
}

export const isSaving = () => Boolean(app.state?.job?.saving) && app.state.job.state === "running";

export async function goTo(step) {
  // Leaving a field saves it, and a refusal must be seen where it belongs.
  const refused = app.errors.size;
  if (app.waiting) await queue;
  if (app.errors.size > refused) return;
  app.errors.clear();
  for (const [place, typed] of app.typed) if (!Array.isArray(typed)) app.typed.delete(place);
  change({ step, picking: null, selection: step === "results" ? null : app.selection });
  document.getElementById("panel").scrollTop = 0;
  document.querySelector("#panel h2")?.focus();
  if (["files", "columns"].includes(step)) change({ layers: await get("layers").catch(() => app.layers) });
}

/** Follows the background run, other tabs and edits by hand. */
export async function watch() {
  try {
    const status = await get("status");
    if (app.offline) change({ offline: false });
    if (status.version !== app.state?.version && !app.waiting) await (queue = queue.then(refresh));
    else if (status.job?.state === "running" && !app.waiting) change({ state: { ...app.state, job: status.job } });
  } catch (error) {
    change(error.isOffline ? { offline: true } : { notice: error.message });
  }
  setTimeout(watch, POLL_MS);
}

async function refresh() {
  const [before, state] = [app.state, await get("state").catch(() => null)];
  if (!state) return;
  if (before?.study && before.study.path === state.study?.path && before.revision !== state.revision) {
    forgetTyped();
    app.notice = "The study was changed in another tab or by hand. The page now shows it as it is saved.";
  }
  await take(state).catch(() => {});
}
