// The tabs beside the map: the plan, scenarios, priorities, sites and repairs, each linked to it both ways.

function mountLists(state, { markers }) {
  const { data } = state;
  const lists = [scenarioList(state), barrierList(state, markers), siteList(state)];
  lists.splice(data.stocks.length ? 3 : 0, 0, repairList(state));
  const tabs = lists.filter(({ count }) => count).map((list) => {
    const select = (row, focus) => state.select({ kind: list.kind, row }, { reveal: true, focus });
    const isSelected = (row) => state.selection?.kind === list.kind && state.selection.row === row;
    const onclick = () => open(tab);
    const tab = {
      kind: list.kind,
      build: () => (tab.table ??= new PagedTable({ pick: select, isSelected, ...list })),
      button: el("button", { type: "button", onclick }, list.label, " ", el("small", {}, whole(list.count))),
    };
    return tab;
  });
  const planTab = data.measures.name.length > 0 && mountPlanTab(state, () => open(planTab));
  if (planTab) tabs.splice(state.scenario ? 1 : 0, 0, planTab);
  let current = null;
  const open = (chosen) => {
    current = chosen;
    for (const tab of tabs) tab.button.setAttribute("aria-pressed", tab === chosen);
    if (!chosen.build().node.isConnected) fill(byId("list"), chosen.build().node);
    state.shown.ranks = chosen.kind === "barrier";
    state.fire("layers");
  };
  fill(byId("tabs"), tabs.map(({ button }) => button));
  if (tabs.length) open(tabs.find((tab) => tab !== planTab || state.plan.length) ?? planTab);
  else fill(byId("list"), el("p", { class: "aside" }, "There are no barriers, sites or repairs to list."));
  state.on("selection", () => {
    const { kind, row } = state.selection ?? {};
    if (!kind || (current === planTab && kind === "barrier" && state.isWorked(row))) return;
    const tab = tabs.find((one) => one.kind === kind);
    if (tab) open(tab);
    tab?.table.reveal(state.selection.row);
  });
  state.on("selection plan theme", () => tabs.forEach(({ table }) => table?.mark()));
  let before = null;
  addEventListener("beforeprint", () => {
    before = current;
    const ranking = tabs.find(({ kind }) => kind === "barrier");
    if (planTab && !state.scenario) open(state.plan.length ? planTab : (ranking ?? current));
  });
  addEventListener("afterprint", () => before && open(before));
}

function mountPlanTab(state, onclick) {
  const [count, rows] = [el("small"), el("div", { class: "paged" })];
  const node = el("div", { class: "paged" }, rows, byId("saving"));
  const saving = node.lastChild;
  const show = () => {
    fill(count, whole(state.plan.length));
    fill(rows, planTable(state));
    saving.hidden = !state.plan.length;
    saving.querySelector("#saved").hidden = true;
  };
  state.on("plan", show);
  show();
  return { kind: "plan", build: () => ({ node }), button: el("button", { type: "button", onclick }, "Plan ", count) };
}

function numberColumn(heading, values, format, title = null) {
  const value = typeof values === "function" ? values : (row) => values[row];
  return { heading, title, value, cell: (row) => format(value(row)), numeric: true, largestFirst: true };
}

const textColumn = (heading, value) => ({ heading, value, cell: value });

function barrierList(state, markers) {
  const { barriers, gain_unit: gainUnit, has_costs: hasCosts } = state.data;
  const ranked = barriers.rank.some(known);
  const costs = barriers.cost.filter((cost) => cost > 0).sort((a, b) => a - b);
  const unit = 10 ** Math.floor(Math.log10(costs[costs.length >> 1] ?? 1));
  const gain = (row) => (barriers.rank[row] ? barriers.gain[row] : null);
  const value = (row) => (known(gain(row)) && barriers.cost[row] > 0 ? (unit * gain(row)) / barriers.cost[row] : null);
  const name = (row) => el("span", { class: "named" },
    icon((...at) => paintBarrier(...at, 6, markers.look(row))), el("span", { "data-remark": "" }, state.barrierName(row)));
  const { up } = state.data.passages[0].today;
  const cost = (row) => (barriers.cost_estimated[row] ? "≈" : "") + brief(barriers.cost[row]);
  const passes = (row) => percent(up[row]) + (barriers.assumed[row] ? "?" : "");
  const worth = `for each ${state.priced(unit)} spent`;
  return {
    kind: "barrier",
    label: ranked ? "Priorities" : "Barriers",
    caption: [
      ranked && `Gain (${gainUnit})${hasCosts ? " and cost" : ""}: of removing that barrier alone. `,
      ranked && hasCosts && `Value: gain ${worth}. `,
      barriers.assumed.includes(1) && "? marks an assumed passability. ",
      barriers.cost_estimated.includes(1) && "≈ marks an estimated cost.",
    ],
    count: barriers.id.length,
    columns: [
      ranked && { ...numberColumn("Rank", barriers.rank, (rank) => (rank ? ordinal(rank) : "–")), largestFirst: false },
      { heading: "Barrier", value: (row) => state.barrierName(row), cell: name },
      { ...numberColumn("Pass", up, percent, `${capitalised(state.data.words.ascending)} that get up`), cell: passes },
      ranked && numberColumn("Gain", gain, brief),
      hasCosts && { ...numberColumn("Cost", barriers.cost, brief, "Cost of removal"), cell: cost },
      ranked && hasCosts && numberColumn("Value", value, brief, `Gain ${worth}`),
    ].filter(Boolean),
    words: (row) => ["name", "id", "type", "river"].map((column) => barriers[column][row]).join(" "),
    isMarked: (row) => state.isWorked(row),
    remark: (row) => lesserMeasure(state, row),
  };
}

/** The row's gain and cost are those of removal, so any other measure in the plan is spelled out. */
function lesserMeasure({ data: { measures }, plan, scenario }, barrier) {
  const row = scenario ? null : plan.find((chosen) => measures.barrier[chosen] === barrier);
  if (!known(row) || measures.name[row] === "removal") return "";
  return `Plan: ${measures.name[row]}${known(measures.cost[row]) ? `, ${brief(measures.cost[row])}` : ""}`;
}

function scenarioList(state) {
  const { scenarios, words } = state.data;
  const change = (heading, total) =>
    numberColumn(heading, (row) => scenarios[row].changes[total], (value) => signed(value, brief));
  return {
    kind: "scenario",
    label: "Scenarios",
    caption: ["Changes a year from today. Pick a scenario to see where they are. ", scenarios.some((one) => one.cost_estimated) && "≈ marks an estimated cost."],
    count: scenarios.length,
    columns: [
      { heading: "Scenario", value: (row) => row, cell: (row) => scenarios[row].name },
      words.has_salmonids && change("Smolts", "smolts"),
      words.has_eel && change("Silver eel", "silver_eel"),
      words.has_salmonids && change("Females", "females"),
      { ...numberColumn("Cost", (row) => scenarios[row].cost, brief), cell: (row) => (scenarios[row].cost_estimated ? "≈" : "") + brief(scenarios[row].cost) },
    ].filter(Boolean),
    words: (row) => scenarios[row].name,
    pick: (row) => state.setTheme(scenarios[row].theme),
    isSelected: (row) => state.theme.key === scenarios[row].theme,
  };
}

function siteList({ data: { sites } }) {
  return {
    kind: "site",
    label: "Sites",
    count: sites.name.length,
    columns: [
      textColumn("Site", (row) => sites.name[row]),
      numberColumn("Samples", (row) => sites.samples[row].length, whole),
    ],
    words: (row) => sites.name[row],
  };
}

function repairList({ data: { repairs } }) {
  const action = (row) => capitalised(repairs.kinds[repairs.kind[row]].name);
  const all = sum(repairs.kinds.map(({ count }) => count));
  return {
    kind: "repair",
    label: "Data repairs",
    caption: [
      "What was changed or decided to make one network of the layers, the gravest first. ",
      all > repairs.kind.length && `All ${whole(all)} are in repairs.csv.`,
    ],
    count: repairs.kind.length,
    columns: [
      { heading: "What", value: (row) => row, cell: (row) => el("span", { class: "unbroken" }, action(row)) },
      textColumn("Feature", (row) => repairs.feature_id[row]),
      textColumn("Why", (row) => repairs.reason[row]),
    ],
    words: (row) => `${action(row)} ${repairs.feature_id[row]} ${repairs.reason[row]}`,
  };
}
