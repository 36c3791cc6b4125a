// What tells the reader where the map is: lakes, the names of rivers, and the flow at the mouths.

const MOST_RIVER_NAMES = 30;
const MOST_MOUTHS = 40;
const NAME_STRIDE = 8;
const NAMES_APART = 320;

class Places {
  constructor(state, rivers) {
    Object.assign(this, { data: state.data, rivers });
    this.lakes = state.data.lakes.rings.map((rings) => new Path2D(rings.map((ring) => `M${ring.join(" ")}Z`).join("")));
    this.lakeWidths = state.data.lakes.rings.map(([shore]) => {
      const across = shore.filter((_, at) => at % 2 === 0);
      return across.reduce((a, b) => Math.max(a, b)) - across.reduce((a, b) => Math.min(a, b));
    });
  }

  paintLakes(context, { left, top, scale }) {
    context.save();
    context.transform(scale, 0, 0, scale, -left * scale, -top * scale);
    context.fillStyle = this.data.lake_colour;
    for (const lake of this.lakes) {
      context.fill(lake, "evenodd");
      strokeWith(context, lake, "#93c2de", 0.8 / scale);
    }
    context.restore();
  }

  /** The pixels of some lines that follow each other, downstream. */
  pixels(lines, { left, top, scale }) {
    const { x, y, starts } = this.rivers;
    const points = [];
    for (const line of lines) {
      for (let at = starts[line]; at < starts[line + 1]; at++) points.push(L.point((x[at] - left) * scale, (y[at] - top) * scale));
    }
    return points;
  }

  /** An arrow out of each mouth, the way that the last of its line runs. Returns their heads. */
  paintMouths(context, view, room) {
    const heads = [];
    for (const line of this.data.outlets.line) {
      if (heads.length === MOST_MOUTHS) break;
      const points = this.pixels([line], view);
      const mouth = points.at(-1);
      const behind = points.findLast((point) => point.distanceTo(mouth) > 20) ?? points[0];
      const angle = Math.atan2(mouth.y - behind.y, mouth.x - behind.x);
      const head = { x: mouth.x + 23 * Math.cos(angle), y: mouth.y + 23 * Math.sin(angle), radius: 7 };
      const inView = mouth.x > 0 && mouth.y > 0 && mouth.x < view.width && mouth.y < view.height;
      if (!inView || !room.isFree(boxAround(head.x, head.y, 7))) continue;
      room.take(boxAround(head.x, head.y, 7));
      context.save();
      context.translate(mouth.x, mouth.y);
      context.rotate(angle);
      paintOutflow(context);
      context.restore();
      heads.push(head);
    }
    return heads;
  }

  nameLakes(context, view, room) {
    const { x, y, name } = this.data.lakes;
    name.forEach((words, lake) => {
      const radius = (this.lakeWidths[lake] * view.scale) / 2;
      if (!words || radius < 7) return;
      const middle = { x: (x[lake] - view.left) * view.scale, y: (y[lake] - view.top) * view.scale, radius: 0 };
      labelBeside(context, room, middle, words, { style: "italic 12px", colour: WATER_INK, gaps: [0, 8, 16] });
    });
  }

  /** The courses numbered from `first` up to `last`, the largest rivers first. */
  nameRivers(context, view, room, written, first, last) {
    const { courses, lines, lakes } = this.data;
    const visible = (this.visible?.view === view ? this.visible : (this.visible = { view, lines: new Set(this.rivers.inView(view)) })).lines;
    for (const course of courses.slice(first, last)) {
      if (written.length >= MOST_RIVER_NAMES) return;
      const name = lines.name[course[0]];
      if (!course.some((line) => visible.has(line)) || (lines.lake[course[0]] && lakes.name.includes(name))) continue;
      const text = shortened(name);
      context.font = `italic ${lines.size[course.at(-1)] > 3 ? 13 : 12}px ${LABEL_FONT}`;
      const width = context.measureText(text).width;
      const place = placesAlong(this.pixels(course, view), width, view).find(({ middle, boxes }) =>
        boxes.every((box) => room.fits(box)) && !written.some((other) => other.name === name && other.middle.distanceTo(middle) < NAMES_APART));
      if (!place) continue;
      place.boxes.forEach((box) => room.take(box));
      written.push({ name, middle: place.middle });
      context.save();
      context.translate(place.middle.x, place.middle.y);
      context.rotate(place.angle);
      paintWords(context, 0, 0, text, WATER_INK);
      context.restore();
    }
  }
}

/** Where words of some width could lie beside a river, clear of its bends: the straightest first. */
function placesAlong(vertices, width, view) {
  const points = evenlySpaced(vertices, L.bounds([0, 0], [view.width, view.height]));
  const places = [];
  for (let first = 0; first < points.length; first += 2) {
    const start = points[first];
    let last = first;
    while (points[last] && last - first < width / 3 && points[last].distanceTo(start) < 0.75 * width) last += 1;
    if (!points[last] || last - first >= width / 3) continue;
    const end = points[last];
    const angle = Math.atan((end.y - start.y) / (end.x - start.x));
    const [along, up] = [L.point(Math.cos(angle), Math.sin(angle)), L.point(Math.sin(angle), -Math.cos(angle))];
    for (const side of [1, -1]) {
      const bulge = Math.max(...points.slice(first, last).map((point) => side * ((point.x - start.x) * up.x + (point.y - start.y) * up.y)));
      if (bulge > 12) continue;
      const middle = start.add(end).divideBy(2).add(up.multiplyBy(side * (bulge + 10)));
      const count = Math.ceil(width / 10);
      const boxes = indices(count + 1).map((step) => middle.add(along.multiplyBy(width * (step / count - 0.5)))).map(({ x, y }) => boxAround(x, y, 7));
      const awkward = bulge + 4 * Math.abs(angle) + (side < 0) + 8 * Math.abs((first + last) / 2 / points.length - 0.5);
      places.push({ middle, angle, boxes, awkward });
    }
  }
  return places.sort((a, b) => a.awkward - b.awkward);
}

/** Points a stride apart along what is in view of a line, with null where it leaves the view. */
function evenlySpaced(vertices, bounds) {
  const points = [];
  let ahead = 0;
  for (let at = 1; at < vertices.length; at++) {
    const ends = L.LineUtil.clipSegment(vertices[at - 1], vertices[at], bounds);
    if (!ends) {
      if (points.at(-1)) points.push(null);
      continue;
    }
    const length = ends[0].distanceTo(ends[1]);
    for (; ahead < length; ahead += NAME_STRIDE) points.push(ends[0].add(ends[1].subtract(ends[0]).multiplyBy(ahead / length)));
    ahead -= length;
  }
  return points;
}
