// The choice of result, and the key to everything that the map shows.

function mountLegend(state, { rivers }) {
  const choice = byId("theme");
  fill(choice, state.data.themes.map(({ key, title }) => el("option", { value: key }, title)));
  choice.addEventListener("change", () => state.setTheme(choice.value));
  const show = () => {
    choice.value = state.theme.key;
    fill(byId("key"), riverKey(state, rivers), barrierKey(state), otherKey(state));
  };
  state.on("plan theme layers selection", show);
  show();
}

const keyRow = (picture, label) => el("li", {}, picture, el("span", {}, label));
const sample = (colour, kind) => el("i", { class: `stroke ${kind}`, style: `color: ${colour}` });

function riverKey({ theme, data }, rivers) {
  const used = new Set(rivers.classes);
  const rows = theme.swatches.map(({ label, colour, dashed, always }, place) =>
    (always || used.has(place)) && keyRow(sample(colour, dashed ? "dashed" : ""), label));
  const lake = (data.lines.lake.includes(1) || data.lakes.name.length > 0) && keyRow(sample(data.lake_colour, "glow"), "Lake");
  const steps = theme.key === "basins" ? rows.slice(3) : rows.slice(3).reverse();
  return el("section", {},
    el("h3", { class: "paper" }, theme.title),
    el("p", {}, explained(theme.unit, data.words.terms)),
    el("ul", {}, steps, rows.slice(0, 3).reverse(), lake),
    el("p", {}, "Wider lines drain more river."),
    data.generalised && el("p", {}, data.generalised),
  );
}

function barrierKey({ data, shown, plan, scenario, showsAnswer }) {
  const { barriers, passage } = data;
  if (!shown.barriers || !barriers.id.length) return null;
  const row = (label, look) => {
    const plain = { type: "culvert", colour: "#aab3b8", ...look };
    return keyRow(icon((...at) => paintBarrier(...at, 6, plain)), label);
  };
  const types = new Set(barriers.type.map(shapeOf));
  const shapes = [...BARRIER_SHAPES, "other"].filter((type) => types.has(type));
  const [mark, meaning] = scenario ? ["", "Measure taken"] : showsAnswer ? ["A", "In the plan, in order of work"] : ["a", "In the plan on show"];
  const worked = scenario ? scenario.barriers : plan;
  return el("section", {},
    el("h3", {}, `Barriers to ${data.words.ascending}`),
    el("ul", {},
      passage.labels.map((label, place) => row(label, { colour: passage.colours[place] })),
      barriers.assumed.includes(1) && row("Assumed, not measured", { assumed: true, colour: "#66727a" }),
      worked.length > 0 && keyRow(icon((...at) => paintWorked(...at, 8, mark)), meaning),
    ),
    el("ul", { class: "pairs" }, shapes.map((type) => row(capitalised(type), { type }))),
    barriers.gain.some((gain) => gain > 0) && el("p", {}, `Size shows the gain from removal${shown.ranks && !scenario ? "; 1st to 10th, its rank" : ""}.`),
    barriers.id.length > 20 && el("p", {}, "Crowded ones are dots: zoom in."),
  );
}

function otherKey({ data, shown, around, hiddenRepairs, showsOutlets }) {
  const repairs = data.repairs.kinds.map(({ name, count, colour }) => {
    const picture = icon((...at) => paintRepair(...at, { colour }));
    return !hiddenRepairs.has(name) && keyRow(picture, `${capitalised(name)} (${whole(count)})`);
  });
  return el("section", {},
    el("ul", { class: "pairs" },
      showsOutlets && data.outlets.x.length > 0 && keyRow(icon(paintOutlet), "Mouth"),
      shown.sites && data.sites.x.length > 0 && keyRow(icon(paintSite), "Survey site"),
    ),
    around && el("ul", {},
      keyRow(sample(HIGHLIGHT, "glow"), "Water above the barrier"),
      keyRow(icon((...at) => paintRing(...at, 7, true)), "Barriers below it"),
    ),
    shown.repairs && repairs.some(Boolean) && [el("h3", {}, "Data repairs"), el("ul", {}, repairs)],
  );
}
