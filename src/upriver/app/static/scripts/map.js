// Holds the report's map in a frame. New results go into a spare frame, which then takes its place.

import { get } from "./api.js";
import { app, change } from "./app.js";
import { byId, h } from "./dom.js";

const MERGED = "The map of so large a river draws several lines as one here. Clip the rivers to your catchment, or make this edit in the study file.";
let [current, spare, drawn, isDrawing] = [null, null, null, false];
let [marked, shapes, zoomedTo] = ["", null, null];

function newFrame() {
  const frame = h("iframe", { src: "static/map.html", title: "Map of the river", class: "spare" });
  byId("map").append(frame);
  return new Promise((resolve) => (frame.onload = () => resolve(frame)));
}

/** What the frame of the map offers, or nothing before the first is drawn. */
export const map = () => current?.contentWindow.view;

export function showMap(isShown) {
  byId("map").hidden = !isShown;
  if (isShown && drawn?.version !== app.state.map && !isDrawing) draw();
  byId("map").setAttribute("aria-busy", isDrawing);
  if (!isShown) return;
  map()?.follow({ selection: app.selection, isPicking: Boolean(app.picking), step: app.step });
  markQuestion();
}

async function draw() {
  isDrawing = true;
  const [version, study] = [app.state.map, app.state.study.path];
  try {
    const [data, frame] = await Promise.all([get("map"), spare ?? newFrame()]);
    if (data && !byId("map").hidden) {
      const [old, hadFocus] = [current, current && document.activeElement === current];
      frame.contentWindow.mount(data, { kept: drawn?.study === study ? map().kept() : null, step: app.step, onPick, onKey });
      [current, spare, drawn, marked] = [frame, null, { version, study }, ""];
      frame.className = "";
      if (shapes) map().mark(shapes);
      old?.remove();
      if (hadFocus) map().focus();
      spare = newFrame();
    } else {
      spare = frame;
      if (!data) drawn = { ...drawn, version };
    }
  } catch (error) {
    [spare, drawn] = [null, { version }];
    if (!error.isOffline) app.notice = `The map could not be drawn: ${error.message}`;
  }
  isDrawing = false;
  change();
}

async function markQuestion() {
  const id = app.step === "questions" ? app.question : null;
  if (!map() || marked === `${id}`) return;
  marked = `${id}`;
  const found = id && (await get("alternatives", { id }).catch(() => null));
  if (marked !== `${id}`) return;
  map().mark((shapes = found), { zoom: zoomedTo !== id });
  zoomedTo = id;
}

/** A click on the map, or Enter on its cross: the place, and the line and barrier there. */
function onPick({ at, near, line, barrier }) {
  const { picking } = app;
  if (line?.isMerged && (picking || !barrier)) return change({ picking: null, notice: MERGED });
  if (!picking) return change({ selection: barrier ?? line });
  if (!line) return change({ picking: { ...picking, isMissed: true } });
  change({ picking: null });
  picking.done({ at, near, reach: line.id });
}

const onKey = (event) => dispatchEvent(new KeyboardEvent("keydown", event));
