// Draws the points on the map, and finds the one under the pointer. Where barriers crowd, the
// best keep their symbols and the rest become dots.

const MOST_SYMBOLS = 250;
const MOST_DOTS = 6000;
const MANY_SYMBOLS = 80;
const PIXELS_A_NAME = 40000;
const LONGEST_ID = 12;
const NUMBERED_RANKS = 10;
const WORKED_RADIUS = 9.5;

class Markers {
  constructor(state, map, grid, places) {
    Object.assign(this, { state, map, grid, places });
    const { rank, gain } = state.data.barriers;
    this.bestFirst = indices(rank.length).sort((a, b) => (rank[a] ?? 1e9) - (rank[b] ?? 1e9));
    this.largestGain = gain.reduce((largest, one) => Math.max(largest, one ?? 0), 0);
    this.targets = [];
  }

  radius(row) {
    if (!this.largestGain) return 6.5;
    return 5.5 + 5.5 * Math.sqrt(Math.max(this.state.data.barriers.gain[row], 0) / this.largestGain);
  }

  look(row) {
    const { barriers, passage, passages } = this.state.data;
    const up = passages[0].today.up[row];
    const colour = passage.colours[(up > 0) + (up >= passage.easy)];
    return { type: barriers.type[row], colour, assumed: barriers.assumed[row] };
  }

  /** The rows of a layer that are in view, with their pixels. */
  place(kind, layer, rows, view) {
    const placed = [];
    for (const row of rows) {
      const x = (layer.x[row] - view.left) * view.scale;
      const y = (layer.y[row] - view.top) * view.scale;
      const inView = x >= 0 && y >= 0 && x < view.width && y < view.height;
      if (inView && layer.x[row] !== null) placed.push({ kind, row, x, y, radius: 5 });
    }
    return placed;
  }

  /** All takes its room in order of importance: symbols, then ranks, then names. */
  paint(context, view) {
    const { data, shown, hiddenRepairs, scenario, selection } = this.state;
    const all = (kind, layer) => this.place(kind, layer, layer.x.keys(), view);
    const room = new Room(view.frame, view.covers);
    this.view = view;
    this.targets = [];
    const mouths = this.places.paintMouths(context, view, room);
    const { symbols, dots } = shown.barriers ? this.arrange(view, room) : { symbols: [], dots: [] };
    const outlets = this.state.showsOutlets ? all("outlet", data.outlets) : [];
    if (outlets.length <= MOST_SYMBOLS) outlets.forEach(({ x, y }) => paintOutlet(context, x, y));
    if (shown.repairs) {
      const kindOf = ({ row }) => data.repairs.kinds[data.repairs.kind[row]];
      const wanted = (point) => !hiddenRepairs.has(kindOf(point).name);
      const repairs = spaced(all("repair", data.repairs).filter(wanted), 5, 1500).apart;
      for (const point of repairs.reverse()) paintRepair(context, point.x, point.y, kindOf(point));
      this.targets.push(...repairs);
    }
    if (shown.sites) {
      const sites = spaced(all("site", data.sites), 6, 1500).apart;
      for (const { x, y } of sites) paintSite(context, x, y);
      this.targets.push(...sites);
    }
    this.paintBelow(context, view, symbols);
    this.paintBarriers(context, symbols, dots);
    this.paintSelection(context, view);
    const ringed = symbols.find(({ kind, row }) => kind === selection?.kind && row === selection.row);
    if (ringed) room.take(boxAround(ringed.x, ringed.y, (ringed.radius += 5)));
    const built = scenario ? this.place("built", scenario.built, scenario.built.x.keys(), view) : [];
    for (const { x, y } of built) paintBarrier(context, x, y, 9, { type: "dam", colour: INK });
    for (const { x, y } of built) room.take(boxAround(x, y, 10));
    for (const one of built) labelBeside(context, room, { ...one, radius: 10 }, `New: ${scenario.built.id[one.row]}`, { gaps: [3, 12, 24] });
    for (const { row, radius, ...at } of symbols) {
      if (at.kind === "barrier" && this.isRanked(row)) rankBeside(context, room, { ...at, radius }, data.barriers.rank[row]);
    }
    for (const { x, y } of [...this.targets.filter(({ radius }) => radius <= 5), ...outlets]) room.take(boxAround(x, y, 3.5));
    if (shown.names) this.paintNames(context, view, room, symbols, mouths);
  }

  isRanked(row) {
    const { data, shown, scenario } = this.state;
    const rank = data.barriers.rank[row];
    return shown.ranks && !scenario && rank > 0 && rank <= NUMBERED_RANKS && data.barriers.gain[row] > 0;
  }

  paintNames(context, view, room, symbols, mouths) {
    const { state, places } = this;
    const barriers = symbols.filter(({ kind }) => kind === "barrier");
    const inSight = barriers.filter(({ x, y }) => room.isInSight(boxAround(x, y, 0)));
    const worked = inSight.filter(({ row }) => state.isWorked(row));
    const isLegible = ({ row }) => state.data.barriers.name[row] || state.data.barriers.id[row].length <= LONGEST_ID;
    const name = (symbol, options) => isLegible(symbol) && labelBeside(context, room, symbol, state.barrierName(symbol.row), options);
    const [left, top, right, bottom] = view.frame;
    const most = ((right - left) * (bottom - top)) / PIXELS_A_NAME;
    const written = [];
    if (mouths.length) labelBeside(context, room, mouths[0], "Mouth", { style: "italic 12px", colour: WATER_INK });
    places.nameRivers(context, view, room, written, 0, 2);
    if (worked.length <= most) worked.forEach((symbol) => name(symbol, { colour: "#00573a" }));
    places.nameLakes(context, view, room);
    places.nameRivers(context, view, room, written, 2, Infinity);
    const others = inSight.filter(({ row }) => !state.isWorked(row) && (state.data.barriers.name[row] || inSight.length <= most / 3));
    if (inSight.length <= most) others.forEach((symbol) => name(symbol, { style: "12px" }));
  }

  /**
   * Which barriers get a symbol, and where. One of the plan or the top ten that would lie under
   * another steps aside, and keeps its true place in `from`. The others become dots.
   */
  arrange(view, room) {
    const { state } = this;
    const { barriers, measures } = state.data;
    const worked = state.scenario ? state.scenario.barriers : [...state.worked.keys()].filter((row) => row >= 0);
    const restored = state.scenario ? [] : state.plan.filter((row) => measures.barrier[row] < 0);
    const visible = [
      ...this.place("barrier", barriers, new Set(worked), view),
      ...this.place("measure", measures, restored, view),
      ...this.place("barrier", barriers, this.bestFirst.filter((row) => !state.isWorked(row)), view),
    ];
    const crowd = visible.length > MANY_SYMBOLS;
    const [symbols, rest] = [[], []];
    for (const point of visible) {
      const isWorked = point.kind === "measure" || state.isWorked(point.row);
      const matters = isWorked ? symbols.length < MANY_SYMBOLS : this.isRanked(point.row);
      const radius = isWorked ? WORKED_RADIUS : this.radius(point.row);
      const box = boxAround(point.x, point.y, radius + 1);
      const hasRoom = symbols.length < MOST_SYMBOLS && room.isFree(crowd && !matters ? boxAround(point.x, point.y, radius + 9) : box);
      const aside = !hasRoom && matters && room.takeBeside({ ...point, radius: 0 }, 2 * radius + 2, 2 * radius + 2, [5, 12, 20, 30, 44, 60]);
      if (hasRoom) room.take(box);
      if (hasRoom || aside) symbols.push({ ...point, ...(aside && { ...aside, from: point }), radius, isWorked });
      else if (point.kind === "barrier") rest.push(point);
    }
    return { symbols, dots: spaced(rest, 3, MOST_DOTS).apart };
  }

  paintBarriers(context, symbols, dots) {
    const { state } = this;
    const size = dots.length > 1000 ? 2 : 4;
    for (const dot of dots.reverse()) {
      context.fillStyle = state.isWorked(dot.row) ? WORKED : this.look(dot.row).colour;
      context.fillRect(dot.x - size / 2, dot.y - size / 2, size, size);
      dot.radius = 1;
    }
    for (const { from, ...to } of symbols.filter((symbol) => symbol.from)) {
      paintLeader(context, from, to);
      context.fillStyle = INK;
      context.fill(outlineAt(CIRCLE, from.x, from.y, 2));
    }
    for (const { kind, row, x, y, radius, isWorked } of symbols) {
      const measure = kind === "measure" ? row : state.worked.get(row);
      if (isWorked) paintWorked(context, x, y, radius, state.scenario ? "" : state.markOf(measure));
      else paintBarrier(context, x, y, radius, this.look(row));
    }
    this.targets.push(...dots, ...symbols.filter(({ kind }) => kind === "barrier"));
  }

  /** Rings round the barriers below the selected one. */
  paintBelow(context, view, symbols) {
    const { data, around } = this.state;
    const below = this.place("barrier", data.barriers, around?.below ?? [], view);
    for (const point of spaced(below, 9, MOST_SYMBOLS).apart) {
      const { x, y, radius } = symbols.find(({ kind, row }) => kind === "barrier" && row === point.row) ?? point;
      paintRing(context, x, y, radius + 6, true);
    }
  }

  paintSelection(context, view) {
    const { selection } = this.state;
    const layer = selection && this.layerOf(selection.kind);
    if (!layer) return;
    const drawn = this.targets.find(({ kind, row }) => kind === selection.kind && row === selection.row);
    for (const { kind, row, x, y } of drawn ? [drawn] : this.place(selection.kind, layer, [selection.row], view)) {
      const radius = kind === "barrier" ? Math.max(this.radius(row), drawn?.radius ?? 0) : 5;
      if (kind === "barrier" && !this.state.isWorked(row)) paintBarrier(context, x, y, radius, this.look(row));
      if (kind === "repair") paintRepair(context, x, y, layer.kinds[layer.kind[row]]);
      paintRing(context, x, y, radius + 4, false);
    }
  }

  layerOf(kind) {
    const { barriers, sites, repairs } = this.state.data;
    return { barrier: barriers, site: sites, repair: repairs }[kind];
  }

  /** The point whose symbol is nearest a place on the map, within `reach` pixels of its edge. */
  find(latLng, reach) {
    const pointer = this.grid.view(this.map, latLng);
    const x = (pointer.left - this.view.left) * this.view.scale;
    const y = (pointer.top - this.view.top) * this.view.scale;
    let [best, nearest] = [null, Infinity];
    for (const target of this.targets) {
      const distance = Math.hypot(target.x - x, target.y - y);
      const score = distance - target.radius / 2;
      if (distance <= target.radius + reach && score <= nearest) [best, nearest] = [target, score];
    }
    return best && { kind: best.kind, row: best.row };
  }
}

/** The first `most` points that have a square of `spacing` pixels to themselves, and the rest. */
function spaced(points, spacing, most) {
  const [taken, apart, rest] = [new Set(), [], []];
  for (const point of points) {
    const square = Math.floor(point.x / spacing) * 1e5 + Math.floor(point.y / spacing);
    (apart.length < most && !taken.has(square) ? apart : rest).push(point);
    taken.add(square);
  }
  return { apart, rest };
}
