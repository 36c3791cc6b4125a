// A canvas that lies on the map. One draws far more lines than a Leaflet layer for each would.

const SHEET_MARGIN = 0.12;
const projection = L.Projection.SphericalMercator;

/** Converts between the data's whole-number grid and Leaflet's coordinates. */
function gridOf({ origin, step }) {
  return {
    toLatLng: (x, y) => projection.unproject(L.point(origin[0] + x * step, origin[1] - y * step)),
    /** Grid x lies at pixel (x - left) * scale from the corner at `latLng`. */
    view(map, latLng) {
      const corner = projection.project(latLng);
      const pixelsAMetre = map.options.crs.scale(map.getZoom()) / (2 * Math.PI * projection.R);
      const [left, top] = [(corner.x - origin[0]) / step, (origin[1] - corner.y) / step];
      return { left, top, scale: pixelsAMetre * step };
    },
  };
}

class Sheet extends L.Layer {
  /** `paint(context, view)` draws in screen pixels. */
  constructor(grid, name, paint) {
    super();
    Object.assign(this, { grid, name, paint });
  }

  onAdd(map) {
    this.map = map;
    const pane = map.createPane(this.name);
    this.canvas = pane.appendChild(el("canvas", { class: "leaflet-zoom-animated" }));
    this.redraw();
  }

  getEvents() {
    return {
      moveend: () => this.redraw(),
      zoomanim: (event) => this.follow(event.center, event.zoom),
      zoom: () => this.follow(this.map.getCenter(), this.map.getZoom()),
    };
  }

  /** Stretch the last picture while the map zooms. */
  follow(centre, zoom) {
    const { map } = this;
    const middle = map.containerPointToLayerPoint(map.getSize().divideBy(2));
    const offset = map.project(this.corner, zoom).subtract(map.project(centre, zoom)).add(middle);
    L.DomUtil.setTransform(this.canvas, offset, map.getZoomScale(zoom, this.zoom));
  }

  redraw() {
    const { map, canvas } = this;
    const margin = map.getSize().multiplyBy(SHEET_MARGIN).round();
    const size = map.getSize().add(margin.multiplyBy(2));
    const position = map.containerPointToLayerPoint(margin.multiplyBy(-1)).round();
    const density = document.body.classList.contains("printing") ? 3 : devicePixelRatio;
    this.corner = map.layerPointToLatLng(position);
    this.zoom = map.getZoom();
    L.DomUtil.setTransform(canvas, position, 1);
    canvas.width = size.x * density;
    canvas.height = size.y * density;
    canvas.style.width = `${size.x}px`;
    canvas.style.height = `${size.y}px`;
    const context = canvas.getContext("2d");
    context.scale(density, density);
    const frame = [margin.x + 2, margin.y + 2, size.x - margin.x - 2, size.y - margin.y - 2];
    this.paint(context, { ...this.grid.view(map, this.corner), width: size.x, height: size.y, frame, covers: this.covers(margin) });
  }

  /** The boxes of what floats on the map, in the sheet's pixels. */
  covers(margin) {
    const printing = document.body.classList.contains("printing");
    const { x, y } = this.map.getContainer().getBoundingClientRect();
    const [across, down] = [margin.x - x, margin.y - y];
    return [...document.querySelectorAll(printing ? ".leaflet-bottom .leaflet-control" : ".stage .sheet, .leaflet-control")]
      .filter((node) => getComputedStyle(node).visibility === "visible")
      .map((node) => node.getBoundingClientRect())
      .map(({ left, top, right, bottom }) => [left + across, top + down, right + across, bottom + down]);
  }
}
