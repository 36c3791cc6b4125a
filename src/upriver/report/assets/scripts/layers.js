// The switches for the layers.

function mountLayers(state, map, { grid }) {
  const { data, shown, hiddenRepairs } = state;
  const toggle = (label, checked, change, kind = null) => {
    const onchange = (event) => {
      change(event.target.checked);
      state.fire("layers");
    };
    return el("label", { class: kind }, el("input", { type: "checkbox", checked, onchange }), label);
  };
  const layer = (label, name) => toggle(label, shown[name], (on) => (shown[name] = on));
  const repairKinds = data.repairs.kinds.map(({ name, count }) => {
    const change = (on) => (on ? hiddenRepairs.delete(name) : hiddenRepairs.add(name));
    return toggle(`${capitalised(name)} (${whole(count)})`, !hiddenRepairs.has(name), change, "sub");
  });
  const kinds = el("div", { hidden: !shown.repairs }, repairKinds);
  state.on("layers", () => (kinds.hidden = !shown.repairs));
  const relief = data.hillshade && hillshadeLayer(map, grid, data.hillshade).addTo(map);
  fill(byId("switches"),
    data.barriers.id.length > 0 && layer("Barriers", "barriers"),
    data.sites.x.length > 0 && layer("Survey sites", "sites"),
    repairKinds.length > 0 && [layer("Data repairs", "repairs"), kinds],
    layer("Names", "names"),
    layer("Direction of flow (zoom in)", "flow"),
    relief && toggle("Hillshade", true, (on) => (on ? relief.addTo(map) : relief.remove())),
  );
  if (data.base_maps.length) mountBaseMaps(data, map);
}

function hillshadeLayer(map, grid, { image, corners }) {
  map.createPane("relief");
  const bounds = corners.x.map((x, corner) => grid.toLatLng(x, corners.y[corner]));
  return L.imageOverlay(image, bounds, { pane: "relief" });
}
