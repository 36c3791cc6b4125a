// What the page says of a barrier, a reach, a site or a repair, and the measures on offer there.

const MOST_LISTED_BELOW = 8;
const OUTSIDE = "The gain lies outside its range: it takes each uncertain input at its likeliest value, which few draws come near.";

const isOutside = (best, low, high) => known(low) && (best < low || best > high) && ![low, high].map(rounded).includes(rounded(best));

function describe(state, { kind, row }) {
  const describers = { barrier: aboutBarrier, line: aboutLine, site: aboutSite, repair: aboutRepair };
  return describers[kind](state, row);
}

function mountCard(state) {
  const card = byId("card");
  let [opener, cameFrom] = [null, null];
  const close = () => {
    const hadFocus = card.contains(document.activeElement);
    state.select(null);
    if (hadFocus) (opener?.isConnected ? opener : document.querySelector(".leaflet-container")).focus();
    if (known(cameFrom)) scrollTo(0, cameFrom);
    cameFrom = null;
  };
  const show = (event) => {
    const hadFocus = card.contains(document.activeElement);
    if (!hadFocus) opener = document.activeElement;
    card.hidden = !state.selection;
    if (!state.selection) return;
    const { title, subtitle, body } = describe(state, state.selection);
    const scrolled = event.type === "plan" ? card.scrollTop : 0;
    fill(card,
      el("button", { type: "button", class: "close", "aria-label": "Close", onclick: close }, "×"),
      el("h2", {}, title),
      el("p", { class: "aside" }, subtitle.filter(Boolean).join(" · ")),
      body(),
    );
    card.scrollTop = scrolled;
    const here = scrollY;
    if (event.type === "selection" && bringIntoView(card) && event.reveal) cameFrom = here;
    if (hadFocus || event.focus) (card.querySelector(":checked") ?? card).focus({ preventScroll: true });
  };
  state.on("selection plan", show);
  addEventListener("keydown", (event) => event.key === "Escape" && state.selection && close());
}

/** On a phone the tables lie below the map, and so out of sight of the card. */
function bringIntoView(card) {
  const { top, bottom } = card.getBoundingClientRect();
  if (top >= 0 && bottom <= innerHeight) return false;
  card.parentNode.scrollIntoView({ block: "end" });
  return true;
}

function aboutBarrier(state, row) {
  const { barriers, passages, words, gain_unit: unit } = state.data;
  const at = (column) => barriers[column]?.[row];
  const gain = known(at("gain")) && at("rank") && `${signed(at("gain"))} ${unit}`;
  const passes = `${percent(passages[0].today.up[row])} of ${words.ascending} pass${at("assumed") ? " (assumed)" : ""}`;
  return {
    title: state.barrierName(row),
    subtitle: [at("name") && `${state.barrierType(row)}, id ${at("id")}`, at("natural") && "natural", at("rank") && `ranked ${ordinal(at("rank"))}`],
    hint: gain ? `${passes}; ${gain} if removed` : passes,
    body: () => [
      passabilities(state, row),
      at("ambiguous") === 1 && el("p", { class: "notice" }, "It lies near more than one river. Check that it stands on the right one."),
      measureChoice(state, `barrier ${row}`),
      facts([
        ["Removed alone", gain],
        known(at("gain_p5")) && [explained("…likely range", words.terms), gain && `${rounded(at("gain_p5"))} to ${rounded(at("gain_p95"))}`],
        at("gain_below_fixed") > at("gain") * 1.02 && ["…with all below fixed", gain && signed(at("gain_below_fixed"))],
        known(at("chance_top_ten")) && barriers.rank.includes(11) && ["Chance of top ten", gain && percent(at("chance_top_ten"))],
        at("snap_m") >= 10 && ["Moved onto the river", `${whole(at("snap_m"))} m`],
      ]),
      gain && isOutside(at("gain"), at("gain_p5"), at("gain_p95")) && el("p", { class: "aside" }, OUTSIDE),
      surroundings(state),
      originList(state, row),
    ],
  };
}

/** What each species meets at a barrier: a list of its stages, each with its figure and origin. */
function met({ data: { passages, stocks, origins }, outcome, scenario }, row) {
  return (stocks.length ? stocks : [{ passage: 0, name: "" }]).map((stock, number) => {
    const labels = stock.is_eel ? ["Elvers up", "Silver eel down"] : ["Spawners up", "Smolts down", "Kelts down"];
    const stages = labels.map((label, place) => {
      const { from, assumed, low, high } = origins.columns[origins.of_stock[number][place]];
      const value = passages[stock.passage].today[STAGES[place]][row];
      const planned = scenario ? value : outcome.ways[stock.passage].passability[STAGES[place]][row];
      return { label, value, planned, text: origins.texts[from[row]], assumed: assumed[row] === 1, low: low[row], high: high[row] };
    });
    return { name: stocks.length > 1 ? speciesName(stock.name) : "", stages };
  });
}

function passabilities(state, row) {
  const species = met(state, row);
  const figure = ({ label, value, planned, assumed }) =>
    el("div", { class: assumed && "assumed" },
      el("strong", {}, percent(value), assumed && "?"),
      explained(label, state.data.words.terms),
      planned !== value && el("div", { class: "gain" }, `Plan: ${percent(planned)}`));
  return [
    species.map(({ name, stages }) => el("div", { class: "passes" }, name && el("b", {}, name), stages.map(figure))),
    species.some(({ stages }) => stages.some(({ assumed }) => assumed)) && el("p", { class: "aside" }, "? marks a share that is assumed, not measured."),
  ];
}

/** Species that take a figure from the same place share a line. */
function originList(state, row) {
  const lines = new Map();
  for (const { name, stages } of met(state, row)) {
    for (const { label, text, low, high } of stages.filter((stage) => stage.text)) {
      const range = high > low && !/\d to \d/.test(text) ? `; range ${percent(low)} to ${percent(high)}` : "";
      const said = (text === "table" ? "given in the table of barriers" : text) + range;
      const line = lines.get(label + said) ?? { label, said, names: [] };
      lines.set(label + said, { ...line, names: [...line.names, name].filter(Boolean) });
    }
  }
  return lines.size > 0 && [
    el("h3", {}, "Where the shares that pass come from"),
    el("ul", { class: "origins" }, [...lines.values()].map(({ label, said, names }) =>
      el("li", {}, el("b", {}, label, names.length > 0 && ` (${names.join(", ").toLowerCase()})`), `: ${said}`))),
  ];
}

function surroundings(state) {
  const { above, below, intakes, onRoute, connected, drains } = state.around;
  const { stocks } = state.data;
  const meeting = stocks.filter(({ passage }) => aroundBarrier(state.outcome.ways[passage].routes, state.selection.row).onRoute);
  const differs = meeting.length !== (onRoute ? stocks.length : 0);
  const names = (some) => some.map(({ name }) => speciesName(name)).join(" and ");
  const bypassing = `${differs ? names(stocks.filter((one) => !meeting.includes(one))) || "Other fish" : "Fish"} get round this barrier by another channel.`;
  if (!onRoute) return el("p", {}, bypassing);
  const aboveKm = sum(state.data.links.length_km.filter((_, section) => above[section]));
  const entry = (row) => {
    const onclick = () => state.select({ kind: "barrier", row }, { reveal: true });
    return el("li", {},
      el("button", { type: "button", class: "link", onclick }, state.barrierName(row)),
      el("span", {}, percent(state.outcome.passability.up[row])));
  };
  return [
    facts([["River above", `${rounded(aboveKm)} km`], ["Barriers below", below.length ? whole(below.length) : "none"]]),
    el("ul", { class: "below" },
      below.slice(0, MOST_LISTED_BELOW).map(entry),
      below.length > MOST_LISTED_BELOW && el("li", {}, `and ${whole(below.length - MOST_LISTED_BELOW)} more`)),
    differs && el("p", {}, bypassing),
    !connected && el("p", { class: "notice" }, whyNoWayUp(intakes, drains)),
  ];
}

function whyNoWayUp(intakes, drains) {
  if (!intakes.length) return drains ? "Spawners do not swim up the tunnel that leads here." : "This river is cut off from every outlet.";
  const shares = [...new Set(intakes.map(({ share }) => percent(share)))].join(" or ");
  return `It stands on a diversion. No spawners come this way, and ${shares} of the smolts and kelts from above the intake do.`;
}

/** Each measure at a place, with the fish that it adds to the rest of the plan. */
function measureChoice(state, place) {
  const rows = state.measuresAt.get(place);
  if (!rows) return null;
  const { measures, stocks, words, approximate } = state.data;
  const totalsWith = (row) => state.solve(state.planWith(place, row)).totals;
  const without = totalsWith(null);
  const chosen = rows.find((row) => state.plan.includes(row)) ?? null;
  const withOthers = state.planWith(place, null).length > 0;
  const option = (row, name, remarks = [], gain = "") => {
    const onchange = () => state.setPlan(state.planWith(place, row));
    return el("label", {},
      el("input", { type: "radio", name: "measure", checked: row === chosen, onchange }),
      el("span", {}, name, remarks.filter(Boolean).map((remark) => el("small", {}, remark))),
      el("b", {}, gain));
  };
  return el("fieldset", { class: "choice" },
    el("legend", {}, "What if…", el("span", {}, `${words.to_sea} added ${withOthers ? "to the plan" : "a year"}`)),
    option(null, "Leave as it is"),
    rows.map((row) => {
      const totals = totalsWith(row);
      const gain = (total) => signed(totals[total] - without[total]);
      const each = stocks.length > 1 && stocks.map(({ name }, number) => `${speciesName(name)}\u00a0${gain(`to_sea_${number}`)}`).join(", ");
      return option(row, capitalised(measures.name[row]), [...aboutMeasure(state, row), each], `${approximate ? "≈ " : ""}${gain("to_sea")}`);
    }),
  );
}

function aboutMeasure(state, row) {
  const at = (column) => state.data.measures[column][row];
  const range = at("cost_max") > at("cost_min") ? ` (${brief(at("cost_min"))} to ${brief(at("cost_max"))})` : "";
  const cost = at("cost_estimated") ? `Estimated cost ${state.priced(at("cost"))}${range}` : `Cost ${state.priced(at("cost"))}`;
  const pond = at("barrier") >= 0 && at("habitat_m2") > 0;
  return [
    known(at("cost")) ? cost : state.data.has_costs && "Cost unknown",
    pond && `Its pond gives back ${rounded(at("habitat_m2"))}\u00a0m² of river${at("drowned_estimated") ? " (estimated)" : ""}`,
    at("energy_mwh") > 0 && `Loses ${money(at("energy_mwh"))}\u00a0MWh a year`,
  ];
}

function aboutLine(state, line) {
  const { lines, themes, words } = state.data;
  const fry = words.has_salmonids && state.now;
  const { now, theme } = state;
  const value = state.lineValue(line);
  const isShare = theme.key === "share" || theme.key === "access";
  const surveyed = themes.find(({ key }) => key === "surveyed")?.values[line];
  const measured = `${theme.unit}: ${(isShare ? percent : rounded)(value)}`;
  return {
    title: lines.name[line] || `Reach ${lines.id[line]}`,
    subtitle: [lines.reaches[line] > 1 ? `${lines.reaches[line]} reaches, down to ${lines.id[line]}` : `Reach ${lines.id[line]}`],
    hint: known(value) && (now || isShare) ? measured : `${rounded(lines.length_km[line])} km`,
    body: () => [
      facts([
        ["Length", `${rounded(lines.length_km[line])} km`],
        [`${capitalised(words.ascending)} that get here`, percent(LIVE_THEMES.access(state, line))],
        fry && [explained("Rearing habitat", words.terms), `${rounded(now.habitat_m2[line])} m²`],
        fry && ["Room for fry", rounded(now.capacity[line])],
        fry && [explained("Fry", words.terms), rounded(now.fry[line])],
        fry && ["Fry per 100 m²", rounded(LIVE_THEMES.density(state, line))],
        known(surveyed) && ["…from the surveys", rounded(surveyed)],
        now && [`${capitalised(words.to_sea)} to the sea, a year`, rounded(now.to_sea[line])],
        state.scenario && ["…change in the scenario", signed(value * lines.length_km[line])],
      ]),
      lines.width_estimated[line] === 1 && el("p", { class: "notice" }, "The river's width here is estimated."),
      measureChoice(state, `reach ${lines.id[line]}`),
    ],
  };
}

function aboutSite({ data: { sites } }, row) {
  const samples = sites.samples[row];
  const cells = (tag, texts) => el("tr", {}, texts.map((text, place) => el(tag, { class: place > 1 && "number" }, text)));
  return {
    title: sites.name[row],
    subtitle: ["Survey site", counted(samples.length, "sample")],
    hint: `Survey site, ${counted(samples.length, "sample")}`,
    body: () => el("table", {},
      el("thead", {}, cells("th", ["Year", "Fish", "Per 100 m²"])),
      el("tbody", {}, samples.map(([year, fish, density]) => cells("td", [year, fish, rounded(density)])))),
  };
}

function aboutRepair({ data: { repairs } }, row) {
  return {
    title: capitalised(repairs.kinds[repairs.kind[row]].name),
    subtitle: [repairs.layer[row], repairs.feature_id[row]],
    hint: repairs.reason[row],
    body: () => [
      el("p", {}, capitalised(repairs.reason[row])),
      facts([
        repairs.distance_m[row] > 0 && ["Distance", `${rounded(repairs.distance_m[row])} m`],
        repairs.length_m[row] > 0 && ["Length", `${rounded(repairs.length_m[row])} m`],
      ]),
    ],
  };
}
