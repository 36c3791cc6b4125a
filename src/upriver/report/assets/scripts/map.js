// Puts the sheets on the map, and answers the pointer, the selection and the printer.

function mountMap(state, map) {
  const grid = gridOf(state.data.grid);
  const rivers = new Rivers(state, map, grid);
  const places = new Places(state, rivers);
  const markers = new Markers(state, map, grid, places);
  const whole = rivers.bounds();
  let atHome = true;
  const goHome = () => {
    map.fitBounds(whole, { ...freeArea(), animate: false });
    atHome = true;
  };
  goHome();
  map.on("dragstart zoomstart", () => (atHome = false));
  map.on("resize", () => atHome && goHome());
  new ResizeObserver(() => map.invalidateSize()).observe(map.getContainer());

  const sheets = {
    highlight: new Sheet(grid, "highlight", (...frame) => {
      places.paintLakes(...frame);
      rivers.paintHighlight(...frame);
    }),
    rivers: new Sheet(grid, "rivers", (...frame) => rivers.paint(...frame)),
    points: new Sheet(grid, "points", (...frame) => markers.paint(...frame)),
  };
  Object.values(sheets).forEach((sheet) => sheet.addTo(map));
  state.on("plan theme", () => (rivers.classes = state.classify()));
  state.on("plan theme layers", () => sheets.rivers.redraw());
  state.on("plan selection", () => sheets.highlight.redraw());
  state.on("plan theme layers selection", () => sheets.points.redraw());

  const reveal = () => {
    const { kind, row } = state.selection;
    const layer = markers.layerOf(kind);
    const { section } = state.data.lines;
    const isShown = (line) => (layer ? state.around?.above[section[line]] : line === row);
    const point = known(layer?.x[row]) ? grid.toLatLng(layer.x[row], layer.y[row]) : null;
    const bounds = rivers.bounds(isShown) ?? point?.toBounds(600);
    if (!bounds) return;
    atHome = false;
    const maxZoom = Math.max(kind === "repair" ? 17 : 13, map.getBoundsZoom(whole));
    map.fitBounds(bounds.extend(point), { ...freeArea(), ...motion(), maxZoom });
  };
  state.on("selection", (event) => event.reveal && reveal());

  answerPointer(state, map, rivers, markers);
  addInstruments(state, map, goHome);
  fitToPaper(map, () => atHome, goHome);
  for (const cover of ["legend", "layers"]) byId(cover).addEventListener("toggle", () => sheets.points.redraw());
  return { grid, rivers, markers, goHome };
}

const motion = () => (matchMedia("(prefers-reduced-motion)").matches ? { animate: false } : {});

/** Padding that keeps a view clear of the card and the legend, as far as the map has room. */
function freeArea() {
  const room = byId("map-slot").getBoundingClientRect();
  const side = room.width > 500 ? 44 : 22;
  const padding = { paddingTopLeft: [side, 36], paddingBottomRight: [side, 60] };
  if (document.body.classList.contains("printing")) return padding;
  for (const cover of [byId("legend"), byId("card")]) {
    const { left, right, top, width, height } = cover.getBoundingClientRect();
    if (!height || cover.open === false) continue;
    if (width > 0.6 * room.width) padding.paddingBottomRight[1] = room.bottom - top + 28;
    else if (room.right - right < 20) padding.paddingBottomRight[0] = room.right - left + 28;
    else padding.paddingTopLeft[0] = right - room.left + 28;
  }
  return padding;
}

function answerPointer(state, map, rivers, markers) {
  const tooltip = byId("tooltip");
  const reach = matchMedia("(pointer: coarse)").matches ? 14 : 5;
  const under = ({ latlng }) => {
    const point = markers.find(latlng, reach);
    const line = point ? -1 : rivers.find(latlng, reach);
    return point ?? (line < 0 ? null : { kind: "line", row: line });
  };
  map.on("click", (event) => {
    state.select(under(event));
    const { left, right, top, bottom } = byId("card").getBoundingClientRect();
    const { clientX: x, clientY: y } = event.originalEvent;
    const covered = x > left - 20 && x < right + 20 && y > top - 20 && y < bottom + 20;
    if (state.selection && covered) map.panInside(event.latlng, { ...freeArea(), ...motion() });
  });
  map.on("mouseout movestart click", () => (tooltip.hidden = true));
  map.on("mousemove", (event) => {
    const target = event.originalEvent.buttons ? null : under(event);
    map.getContainer().style.cursor = target ? "pointer" : "";
    tooltip.hidden = !target;
    if (!target) return;
    const { title, hint } = describe(state, target);
    fill(tooltip, el("strong", {}, title), el("div", {}, hint));
    const { x, y } = event.containerPoint;
    const room = map.getSize();
    tooltip.style.left = `${Math.min(x + 14, room.x - tooltip.offsetWidth - 4)}px`;
    tooltip.style.top = `${y + 70 > room.y ? y - tooltip.offsetHeight - 10 : y + 16}px`;
  });
}

function addInstruments(state, map, goHome) {
  const control = (position, node) => {
    L.DomEvent.disableClickPropagation(node);
    Object.assign(L.control({ position }), { onAdd: () => node }).addTo(map);
  };
  const label = "Show the whole river";
  const home = { type: "button", class: "home", title: label, "aria-label": label };
  control("topleft", el("button", { ...home, onclick: goHome }));
  if (state.data.schematic) {
    control("bottomleft", el("div", { class: "north" }, "A diagram, not to scale"));
  } else {
    L.control.scale({ imperial: false, maxWidth: 140 }).addTo(map);
    control("bottomleft", el("div", { class: "north", title: "North is up" }, "▲ N"));
  }
  map.attributionControl.setPrefix("Leaflet");
  const keys = "Map. Arrow keys move it; plus and minus zoom. The table lists its barriers.";
  map.getContainer().setAttribute("aria-label", keys);
  map.getContainer().setAttribute("role", "application");
}

/** The browser lays out a printed page after the last script has run, so do it beforehand. */
function fitToPaper(map, isAtHome, goHome) {
  let onScreen = null;
  addEventListener("beforeprint", () => {
    onScreen = { home: isAtHome(), centre: map.getCenter(), zoom: map.getZoom(), legend: byId("legend").open };
    const bounds = map.getBounds();
    document.body.classList.add("printing");
    byId("legend").open = true;
    map.invalidateSize();
    if (onScreen.home) goHome();
    else map.fitBounds(bounds, { animate: false });
  });
  addEventListener("afterprint", () => {
    document.body.classList.remove("printing");
    byId("legend").open = onScreen.legend;
    map.invalidateSize();
    if (onScreen.home) goHome();
    else map.setView(onScreen.centre, onScreen.zoom, { animate: false });
  });
}
