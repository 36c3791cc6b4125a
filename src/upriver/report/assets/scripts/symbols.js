// The symbols of barriers, sites, repairs and outlets, for the map and for its legend.

const INK = "#1c2b33";
const WORKED = "#00794f";

const CIRCLE = "M1 0A1 1 0 1 1 -1 0A1 1 0 1 1 1 0Z";
const SHAPES = {
  dam: "M-.9 -.9H.9V.9H-.9Z",
  hydropower: "M0 -1.25L1.25 0L0 1.25L-1.25 0Z",
  weir: "M-1.25 -.7H1.25L.75 .75H-.75Z",
  culvert: CIRCLE,
  fall: "M0 -1.35L1.25 .85H-1.25Z",
  other: "M0 -1.15L1.1 -.35L.68 .93H-.68L-1.1 -.35Z",
  site: "M-.35 -1H.35V-.35H1V.35H.35V1H-.35V.35H-1V-.35H-.35Z",
  tick: "M-.5 0L-.12 .4L.52 -.38",
};
const BARRIER_SHAPES = ["dam", "hydropower", "weir", "culvert", "fall"];
const shapeOf = (type) => (BARRIER_SHAPES.includes(type) ? type : "other");

function outlineAt(shape, x, y, radius) {
  const path = new Path2D();
  path.addPath(new Path2D(shape), { a: radius, d: radius, e: x, f: y });
  return path;
}

function strokeWith(context, path, colour, width) {
  context.strokeStyle = colour;
  context.lineWidth = width;
  context.lineJoin = context.lineCap = "round";
  context.stroke(path);
}

function paintShape(context, path, colour, edge = INK, edgeWidth = 0.8) {
  strokeWith(context, path, "#fff", edgeWidth + 2.2);
  context.fillStyle = colour;
  context.fill(path);
  strokeWith(context, path, edge, edgeWidth);
}

/** Solid where the passability was given; hollow, with a question mark, where it is assumed. */
function paintBarrier(context, x, y, radius, { type, colour, assumed }) {
  const path = outlineAt(SHAPES[shapeOf(type)], x, y, radius);
  if (!assumed) return paintShape(context, path, colour);
  paintShape(context, path, "#fff", colour, 2);
  context.font = `bold ${Math.round(1.45 * radius)}px sans-serif`;
  context.textAlign = "center";
  context.textBaseline = "middle";
  context.fillStyle = INK;
  context.fillText("?", x, y + (type === "fall" ? 0.2 : 0.1) * radius);
}

/** With its letter in the plan, or in a scenario a tick. */
function paintWorked(context, x, y, radius, mark = "") {
  paintShape(context, outlineAt(CIRCLE, x, y, radius), WORKED, "#fff", 1);
  if (!mark) return strokeWith(context, outlineAt(SHAPES.tick, x, y, radius), "#fff", 2);
  context.font = `bold ${(mark.length > 1 ? 0.95 : 1.3) * radius}px ${LABEL_FONT}`;
  context.textAlign = "center";
  context.textBaseline = "middle";
  context.fillStyle = "#fff";
  context.fillText(mark, x, y + 0.08 * radius);
}

function paintSite(context, x, y) {
  paintShape(context, outlineAt(SHAPES.site, x, y, 5), "#7b3294", "#7b3294", 0.5);
}

function paintRepair(context, x, y, { colour }) {
  const path = outlineAt(CIRCLE, x, y, 4.5);
  strokeWith(context, path, "#fff", 4.5);
  strokeWith(context, path, colour, 2.5);
}

function paintOutlet(context, x, y) {
  paintShape(context, outlineAt(CIRCLE, x, y, 4.5), "#fff", INK, 1.3);
  context.fillStyle = INK;
  context.fill(outlineAt(CIRCLE, x, y, 2));
}

function paintRing(context, x, y, radius, dashed) {
  const path = outlineAt(CIRCLE, x, y, radius);
  strokeWith(context, path, "#fff", 4.5);
  context.setLineDash(dashed ? [2, 4] : []);
  strokeWith(context, path, INK, 2);
  context.setLineDash([]);
}

/** An arrow that leads right from the origin. */
function paintOutflow(context) {
  paintShape(context, new Path2D("M0 -1.3H19V-5.5L30 0L19 5.5V1.3H0Z"), WATER_INK, WATER_INK, 0.5);
}

/** A small picture for a legend or a table; `paint` gets the middle of it. */
function icon(paint) {
  const canvas = el("canvas", { class: "icon", width: 60, height: 60, "aria-hidden": "true" });
  const context = canvas.getContext("2d");
  context.scale(3, 3);
  paint(context, 10, 10);
  return canvas;
}
