// What the reader has chosen, and the results that follow. Views listen for "plan", "theme",
// "selection" and "layers".

const LIVE_THEMES = {
  access: (state, line) => state.outcome.up[state.data.lines.section[line]],
  share: (state, line) => state.now.fry[line] / state.now.capacity[line],
  density: (state, line) => (100 * state.now.fry[line]) / (state.now.habitat_m2[line] || NaN),
  smolts: (state, line) =>
    state.now.holdsFish[line] ? state.now.to_sea[line] / state.data.lines.length_km[line] : NaN,
  change: (state, line) =>
    (state.now.to_sea[line] - state.data.lines.to_sea[line]) / state.data.lines.length_km[line],
};

class State extends L.Evented {
  constructor(data) {
    super();
    this.data = data;
    this.solve = solver(data);
    this.today = this.solve([]);
    this.measuresAt = new Map();
    data.measures.name.forEach((_, row) => {
      const place = this.placeOf(row);
      this.measuresAt.set(place, [...(this.measuresAt.get(place) ?? []), row]);
    });
    this.scenarios = new Map(data.scenarios.map((one) => [one.theme, { ...one, worked: new Set(one.barriers) }]));
    const best = [...data.scenarios].sort((a, b) => b.gain - a.gain)[0];
    this.theme = data.themes.find(({ key }) => key === best?.theme) ?? data.themes[0];
    this.selection = null;
    this.shown = { barriers: true, sites: true, names: true, repairs: !data.stocks.length };
    this.shown.flow = this.shown.repairs;
    this.hiddenRepairs = new Set(data.repairs.kinds.filter((k) => k.unseen).map((k) => k.name));
    this.budget = data.portfolio?.budget ?? null;
    this.update(data.portfolio?.measures ?? [], data.portfolio);
  }

  /** Whether the page shows what it opened on: the study's plan, or today if there is none. */
  get showsAnswer() {
    return this.data.portfolio ? this.optimum === this.data.portfolio : !this.plan.length;
  }

  showAnswer() {
    const { portfolio } = this.data;
    this.budget = portfolio?.budget ?? null;
    this.setPlan(portfolio?.measures ?? [], portfolio);
  }

  /** A measure's letter. Capitals are kept for the study's own plan, as in its papers. */
  markOf(row) {
    const mark = letters(this.plan.indexOf(row));
    return this.showsAnswer ? mark : mark.toLowerCase();
  }

  /** What the plan takes from a budget. Where nothing has a cost, that is a count of measures. */
  get spent() {
    const { counts_barriers: counts, measures } = this.data;
    return counts ? this.plan.length : sum(this.plan.map((row) => measures.cost[row] ?? 0));
  }

  /** The study's scenario that the map shows in place of the reader's plan, if any. */
  get scenario() {
    return this.scenarios.get(this.theme.key);
  }

  isWorked(barrier) {
    return (this.scenario ?? this).worked.has(barrier);
  }

  /** The repairs mark the outlets too, with the evidence for each. */
  get showsOutlets() {
    const listed = this.data.repairs.kinds.some(({ name }) => name === "outlet");
    return !(this.shown.repairs && listed && !this.hiddenRepairs.has("outlet"));
  }

  placeOf(row) {
    const { barrier, reach } = this.data.measures;
    return barrier[row] >= 0 ? `barrier ${barrier[row]}` : `reach ${reach[row]}`;
  }

  /** The plan with `row` as the only measure at a place, or with none there if it is null. */
  planWith(place, row) {
    const others = this.plan.filter((chosen) => this.placeOf(chosen) !== place);
    return row === null ? others : [...others, row];
  }

  /** `optimum` holds the study's own figures, when the plan is one that it worked out. */
  setPlan(plan, optimum = null) {
    this.update(plan, optimum);
    if (plan.length && !(this.theme.key in LIVE_THEMES)) {
      this.setTheme(this.data.themes.find(({ key }) => key in LIVE_THEMES).key);
    }
    this.fire("plan");
  }

  setTheme(key) {
    this.theme = this.data.themes.find((theme) => theme.key === key);
    this.fire("theme");
  }

  /** A selection is {kind, row}, or null. With `reveal`, the map moves to it. */
  select(selection, { reveal = false, focus = false } = {}) {
    this.selection = selection;
    this.updateSurroundings();
    this.fire("selection", { reveal, focus });
  }

  update(plan, optimum) {
    this.plan = plan;
    this.optimum = optimum;
    this.outcome = plan.length ? this.solve(plan) : this.today;
    this.worked = new Map(plan.map((row) => [this.data.measures.barrier[row], row]));
    this.now = this.data.stocks.length ? this.linesAfter(plan) : null;
    this.updateSurroundings();
  }

  updateSurroundings() {
    const isBarrier = this.selection?.kind === "barrier";
    this.around = isBarrier ? aroundBarrier(this.outcome.routes, this.selection.row) : null;
  }

  /** Each line's figures: the study's own for today, plus the change worked out here. */
  linesAfter(plan) {
    const { lines, stocks, measures } = this.data;
    const now = {};
    for (const name of ["fry", "to_sea", "habitat_m2"]) now[name] = Float64Array.from(lines[name]);
    now.capacity = new Float64Array(lines.id.length);
    now.holdsFish = new Uint8Array(lines.id.length);
    stocks.forEach((stock, index) => {
      const capacity = Float64Array.from(stock.line_capacity);
      for (const row of plan) {
        if (measures.line[row] >= 0) capacity[measures.line[row]] += stock.restored[row].capacity;
      }
      const [before, after] = [this.today.pools[index], this.outcome.pools[index]];
      stock.line_pool.forEach((pool, line) => {
        const was = stock.line_capacity[line] / before.capacity[pool] || 0;
        const is = capacity[line] / after.capacity[pool] || 0;
        if (stock.competes) now.capacity[line] = Math.max(now.capacity[line], capacity[line]);
        else if (!stock.is_eel) now.capacity[line] += capacity[line];
        now.holdsFish[line] ||= capacity[line] > 0;
        now.fry[line] += is * after.fry[pool] - was * before.fry[pool];
        now.to_sea[line] += is * after.to_sea[pool] - was * before.to_sea[pool];
      });
    });
    for (const row of plan) {
      if (measures.line[row] >= 0) now.habitat_m2[measures.line[row]] += measures.habitat_m2[row];
    }
    lines.section.forEach((section, line) => {
      const reached = stocks.some(({ passage }) => this.outcome.ways[passage].up[section]);
      for (const count of [now.fry, now.to_sea]) count[line] = reached ? Math.max(count[line], 0) : 0;
    });
    return now;
  }

  /** The change in a total from today: the study's own figure where it has one. */
  change(total) {
    if (this.scenario) return this.scenario.changes[total];
    return this.optimum?.changes[total] ?? this.outcome.totals[total] - this.today.totals[total];
  }

  /** Whether that change may differ from the full model's. */
  isApproximate(total) {
    const isOwn = this.scenario || total in (this.optimum?.changes ?? {}) || /_km|silver_eel/.test(total);
    return Boolean(this.data.approximate) && !isOwn;
  }

  lineValue(line) {
    const { values, key } = this.theme;
    return values ? (values[line] ?? NaN) : LIVE_THEMES[key](this, line);
  }

  /** Each line's place in the theme's swatches: the twin of Theme.classify. */
  classify() {
    const { breaks, shows_reach: showsReach, values } = this.theme;
    const { up } = values ? this.today : this.outcome;
    return Uint8Array.from(this.data.lines.section, (section, line) => {
      const value = this.lineValue(line);
      if (!(Math.abs(value) >= 1e-9)) {
        if (showsReach && !up[section]) return 0;
        return Number.isNaN(value) ? 1 : 2;
      }
      let step = 0;
      while (value >= breaks[step]) step += 1;
      return 3 + step;
    });
  }

  barrierType(row) {
    const type = this.data.barriers.type[row];
    return type && type !== "other" ? capitalised(type) : "Barrier";
  }

  barrierName(row) {
    const { name, id } = this.data.barriers;
    return name[row] || `${this.barrierType(row)} ${id[row]}`;
  }

  placeName(measure) {
    const { barrier, reach } = this.data.measures;
    return barrier[measure] >= 0 ? this.barrierName(barrier[measure]) : `Reach ${reach[measure]}`;
  }

  /** A cost in the study's currency. */
  priced(value) {
    const { currency } = this.data;
    return !currency || /[£$€¥]$/.test(currency) ? currency + money(value) : `${money(value)}\u00a0${currency}`;
  }
}
