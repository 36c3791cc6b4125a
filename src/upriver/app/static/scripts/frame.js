// Runs inside the map's frame, on top of the report's own scripts: it starts their map, draws a
// question's two answers on it, and tells the page what was pointed at.

const ANSWERS = { assumed: ["A", "#00639c"], alternative: ["B", "#c2410c"] };
const toLatLng = ([x, y]) => L.Projection.SphericalMercator.unproject(L.point(x, y));

window.mount = (data, { kept, step: first, onPick, onKey }) => {
  const slot = byId("map-slot").appendChild(el("div", { class: "folium-map" }));
  const map = L.map(slot, { zoomSnap: 0.1, minZoom: 1, maxZoom: 19 }).setView([0, 0], 2);
  const state = new State(data);
  if (first !== "results") state.update([], null); // Barriers are edited as they stand today.
  state.shown.flow = true;
  if (kept) Object.assign(state, { shown: kept.shown, theme: data.themes.find(({ key }) => key === kept.theme) ?? state.theme });
  byId("legend").open = kept?.legend ?? false;
  let step = kept?.step;
  const drawn = mountMap(state, map);
  mountLegend(state, drawn);
  mountLayers(state, map, drawn);
  if (kept?.isMoved) map.fire("dragstart").setView(kept.centre, kept.zoom, { animate: false });
  else drawn.goHome();
  if (kept?.base && kept.base !== byId("base-map").value) {
    byId("base-map").value = kept.base;
    byId("base-map").dispatchEvent(new Event("change"));
  }
  let isMoved = Boolean(kept?.isMoved);
  const moves = () => (isMoved = true);
  for (const name of ["pointerdown", "wheel", "keydown"]) slot.addEventListener(name, moves, true);
  document.querySelector(".home").addEventListener("click", () => (isMoved = false));

  const table = (kind) => (kind === "line" ? data.lines : data.barriers);
  const named = (kind, row) => (row >= 0 ? { kind, id: table(kind).id[row], name: table(kind).name[row], isMerged: table(kind).reaches?.[row] > 1 } : null);
  const pick = (latlng, reach) => {
    const { x, y } = L.Projection.SphericalMercator.project(latlng);
    const point = drawn.markers.find(latlng, reach);
    const barrier = point?.kind === "barrier" ? named("barrier", point.row) : null;
    const near = (2 * reach * 2 * Math.PI * L.Projection.SphericalMercator.R) / map.options.crs.scale(map.getZoom());
    onPick({ at: [x, y], near, barrier, line: named("line", drawn.rivers.find(latlng, reach)) });
  };
  map.on("click", ({ latlng }) => pick(latlng, 10));
  slot.addEventListener("keydown", (event) => event.key === "Enter" && event.target === slot && pick(map.getCenter(), 45));
  slot.setAttribute("aria-label", "Map. Arrow keys move it, plus and minus zoom, and Enter picks what is under the cross.");
  addEventListener("keydown", onKey);

  const marks = L.layerGroup().addTo(map);
  const rowOf = (selection) => (selection ? table(selection.kind).id.indexOf(selection.id) : -1);
  window.view = {
    leaflet: map,
    kept: () => ({
      step, isMoved, centre: { ...map.getCenter() }, zoom: map.getZoom(), shown: { ...state.shown },
      theme: state.theme.key, legend: byId("legend").open, base: byId("base-map").value,
    }),
    focus: () => slot.focus(),
    follow({ selection, isPicking, step: now }) {
      if (now !== step) byId("legend").open = now === "results" && innerWidth > 600;
      if (now !== "results" && state.plan.length) state.setPlan([]);
      if (now !== step && now === "results") {
        if (!state.showsAnswer) state.showAnswer();
        map.invalidateSize();
        drawn.goHome();
        isMoved = false;
      }
      step = now;
      document.body.classList.toggle("picking", isPicking);
      const row = rowOf(selection);
      const wanted = row < 0 ? null : { kind: selection.kind, row };
      if (wanted?.row !== state.selection?.row || wanted?.kind !== state.selection?.kind) state.select(wanted);
    },
    reveal(selection) {
      const row = rowOf(selection);
      if (row < 0) return;
      moves();
      const { x, y } = data.barriers;
      if (selection.kind === "line") state.select({ kind: "line", row }, { reveal: true });
      else map.fire("dragstart").setView(drawn.grid.toLatLng(x[row], y[row]), Math.max(map.getZoom(), 14), { animate: false });
    },
    /** The barrier or line with this id or name, or else with it in its name. */
    find(text) {
      const wanted = text.trim().toLowerCase();
      const tests = [["id", (id) => id === wanted], ["id", (id) => id.replace(/_\d+$/, "") === wanted], ["name", (name) => name.includes(wanted)]];
      for (const [column, test] of tests) {
        for (const kind of ["barrier", "line"]) {
          const row = table(kind)[column].findIndex((one) => test(one.toLowerCase()));
          if (row >= 0) return named(kind, row);
        }
      }
      return null;
    },
    mark(shapes, { zoom = false } = {}) {
      const bounds = markAnswers(marks.clearLayers(), shapes);
      if (!zoom) return;
      if (bounds) map.fire("dragstart").fitBounds(bounds, { padding: [90, 90], maxZoom: 16, animate: false });
      else if (shapes) drawn.goHome();
      if (shapes) isMoved = Boolean(bounds);
    },
  };
};

/** Returns the bounds of what it drew, if anything. */
function markAnswers(layer, shapes) {
  const points = shapes?.place ? [toLatLng(shapes.place)] : [];
  const quiet = { interactive: false };
  if (shapes?.place) L.circleMarker(points[0], { ...quiet, radius: 17, color: "#1c2b33", weight: 2, dashArray: "4 4", fill: false }).addTo(layer);
  for (const [name, [letter, color]] of Object.entries(ANSWERS)) {
    const paths = (shapes?.[name] ?? []).map((path) => path.map(toLatLng));
    const isFirst = name === "assumed";
    for (const path of paths) {
      const mark = path.length > 1
        ? L.polyline(path, { ...quiet, color, weight: isFirst ? 11 : 5, opacity: isFirst ? 0.4 : 0.9, dashArray: isFirst ? null : "2 9" })
        : L.circleMarker(path[0], { ...quiet, color, radius: isFirst ? 10 : 6 });
      mark.addTo(layer);
      const at = path.length > 1 ? L.LineUtil.polylineCenter(path, L.CRS.EPSG3857) : path[0];
      const icon = L.divIcon({ html: el("b", {}, letter), className: `answer-mark ${name}`, iconSize: [22, 22], iconAnchor: [isFirst ? 32 : -10, 28] });
      L.marker(at, { ...quiet, keyboard: false, icon }).addTo(layer);
      points.push(...path);
    }
  }
  return points.length ? L.latLngBounds(points) : null;
}
