// The headline figures, for all species and for each.

function mountTotals(state) {
  const { approximate, stocks, words } = state.data;
  const show = () => {
    fill(byId("totals"), stocks.length ? stockTiles(state) : networkTiles(state.data));
    fill(byId("showing"), state.scenario ? state.theme.title : explained(showing(state), words.terms));
    fill(byId("reach-note"), reachNote(state));
    fill(byId("by-species"), stocks.length > 1 && speciesTable(state));
    byId("caveat").hidden = !approximate;
    fill(byId("caveat"), approximate);
  };
  state.on("plan theme", show);
  show();
}

function showing({ data, plan, optimum, showsAnswer }) {
  if (!data.stocks.length) return "The network as it was read";
  if (!plan.length) return "Today, as modelled";
  const whose = showsAnswer ? "the recommended plan" : optimum ? "this budget's plan" : "your own plan";
  return `With ${whose}, in the long run`;
}

const isChanged = ({ scenario, plan }) => Boolean(scenario) || plan.length > 0;
const shownTotal = (state, name) => Math.max(state.data.today[name] + state.change(name), 0);

/** `data-value` holds the figure unrounded. */
function tile(name, label, value, text, remark, tone = "") {
  return el("div", { class: "tile", id: `total-${name}`, "data-value": value },
    el("span", {}, label), el("strong", {}, text), el("small", { class: tone }, remark));
}

function stockTiles(state) {
  const { data } = state;
  const isCrowded = data.words.has_salmonids && data.words.has_eel;
  const total = (name, words, remark, unit = "") => {
    const [today, change, label] = [data.today[name], state.change(name), explained(words, data.words.terms)];
    if (!isChanged(state)) return tile(name, label, today, brief(today) + unit, remark);
    const value = shownTotal(state, name);
    const text = (state.isApproximate(name) ? "≈" : "") + brief(value) + unit;
    if (Math.abs(change) <= 1e-9 * today) return tile(name, label, value, text, "no change");
    return tile(name, label, value, text, `${change > 0 ? "up" : "down"} ${brief(Math.abs(change))}${isCrowded ? "" : " on today"}`, change > 0 ? "gain" : "loss");
  };
  return [
    total("reachable_km", isCrowded ? "Within reach" : "River within reach", `of ${brief(data.today.length_km)} km`, "\u00a0km"),
    data.words.has_salmonids && total("smolts", isCrowded ? "Smolts" : "Smolts a year", "to the sea"),
    data.words.has_eel && total("silver_eel", isCrowded ? "Silver eel" : "Silver eel a year", "to the sea"),
    data.words.has_salmonids && total("females", isCrowded ? "Females" : "Female spawners", "a year"),
  ];
}

function networkTiles({ today, barriers }) {
  return [
    tile("length_km", "River", today.length_km, `${brief(today.length_km)}\u00a0km`, counted(today.outlets, "outlet")),
    tile("reachable_km", "River within reach", today.reachable_km, `${brief(today.reachable_km)}\u00a0km`, percent(today.reachable_km / today.length_km)),
    tile("barriers", "Barriers placed", barriers.id.length, whole(barriers.id.length), `${whole(sum(barriers.assumed))} assumed`),
  ];
}

function reachNote(state) {
  const { today, spread, words } = state.data;
  const km = shownTotal(state, "accessible_km");
  return [
    "Each km counts by the chance of reaching it; ",
    el("span", { id: "total-accessible_km", "data-value": km }, brief(km)), ` of ${brief(today.length_km)}\u00a0km has some. `,
    !isChanged(state) && spread.map(({ p5, p95, what, outside }) =>
      [explained(`Likely range today: ${brief(p5)} to ${brief(p95)} ${what} a year. `, words.terms), outside && `${outside} `]),
  ];
}

function speciesTable(state) {
  const { stocks, today } = state.data;
  const cell = (total) => {
    const change = isChanged(state) ? state.change(total) : 0;
    if (!known(change)) return el("td", { class: "number" }, "–"); // a scenario without the species
    const value = Math.max(today[total] + change, 0);
    const about = isChanged(state) && state.isApproximate(total) ? "≈" : "";
    return el("td", { class: "number", id: `total-${total}`, "data-value": value }, about + brief(value),
      Math.abs(change) >= 0.01 && el("b", { class: change > 0 ? "gain" : "loss" }, ` (${signed(change, brief)})`));
  };
  const headings = ["Within reach, km", "To the sea a year", "Females a year"];
  return el("table", { "aria-label": "Each species" },
    el("thead", {}, el("tr", {}, el("th"), headings.map((heading) => el("th", { class: "number" }, heading)))),
    el("tbody", {}, stocks.map(({ name, is_eel: isEel }, number) =>
      el("tr", {}, el("th", { scope: "row" }, speciesName(name)), cell(`reachable_km_${number}`), cell(`to_sea_${number}`),
        isEel ? el("td", { class: "number" }, "–") : cell(`females_${number}`)))));
}

const speciesName = (name) => capitalised(name.replaceAll("_", " "));
