// Base maps. No server is asked for anything until one is chosen.

const REFUSALS = [401, 402, 403, 418, 429];

function mountBaseMaps(data, map) {
  const [choice, own, status] = ["base-map", "own-base-map", "base-map-status"].map(byId);
  const isBarred = (base) => base.needs_referer && !/^https?:$/.test(location.protocol);
  let tiles = null;
  const show = (base) => {
    tiles?.remove();
    fill(status);
    tiles = base ? tileLayer(base).addTo(map) : null;
    tiles?.on("tileerror", ({ error, target }) => {
      if (target !== tiles) return;
      if (!REFUSALS.includes(error.status)) return fill(status, "The server did not send the base map, or not all of it. The results are not affected.");
      show(null);
      if (choice.value !== "own") choice.value = "none";
      fill(status, `The server refused the base map (error ${error.status}), so it is switched off. The results are not affected.`);
    });
  };
  fill(choice,
    el("option", { value: "none" }, "None (offline)"),
    data.base_maps.map((base, place) =>
      el("option", { value: place, disabled: isBarred(base) }, base.name, isBarred(base) && " (not from disk)")),
    el("option", { value: "own" }, "Another address…"),
  );
  choice.addEventListener("change", () => {
    own.hidden = choice.value !== "own";
    show(data.base_maps[choice.value]);
  });
  own.addEventListener("submit", (event) => {
    event.preventDefault();
    const [url, layers, attribution] = ["url", "layers", "credit"].map((name) => own.elements[name].value.trim());
    const rest = url.replace(/\{([sxyzr]|-y)\}/g, "");
    if (/^https?:\/\/[^{}]+$/i.test(rest) && (layers || url.includes("{z}"))) show({ url, layers, attribution });
    else fill(status, "Give a tile address with {z}, {x} and {y}, or a WMS address and its layers.");
  });
  status.addEventListener("click", () => fill(status));
  byId("base-maps").hidden = false;
  const first = data.base_maps.findIndex(({ name }) => name === data.base_map);
  if (first >= 0 && !isBarred(data.base_maps[first])) show(data.base_maps[(choice.value = first)]);
  else if (data.base_map) {
    const why = data.withdrawn_base_maps[data.base_map] ?? "Its terms allow it only in a page that comes from a web server.";
    fill(status, `${data.base_map} is not shown. ${why}`);
  }
}

function tileLayer({ url, layers, attribution = "", licence_url: licence }) {
  // Leaflet takes the credit as markup, so it gets the text escaped.
  const credit = el(licence ? "a" : "span", { href: licence, target: licence && "_blank" }, attribution);
  const options = { attribution: attribution && credit.outerHTML, opacity: 0.6, maxZoom: 20 };
  const layer = layers ? L.tileLayer.wms(url, { ...options, layers, format: "image/png" }) : L.tileLayer(url, { ...options, maxNativeZoom: 17 });
  layer.createTile = (place, done) => checkedTile(layer.getTileUrl(place), done);
  return layer;
}

/**
 * A refusal often comes as a picture, which an image would show as if it were the map. So the tile
 * is fetched for its status. A server that forbids scripts to do that still gets a plain request.
 */
function checkedTile(address, done) {
  const image = el("img", { alt: "", onload: () => done(null, image), onerror: (event) => done(event, image) });
  const check = async (response) => {
    if (!response.ok) return done(response, image);
    image.src = URL.createObjectURL(await response.blob());
    image.addEventListener("load", () => URL.revokeObjectURL(image.src));
  };
  fetch(address).then(check).catch(() => (image.src = address));
  return image;
}
