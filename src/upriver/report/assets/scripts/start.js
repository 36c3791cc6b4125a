// Reads the page's data and starts every view on a Leaflet map.

async function start(map) {
  mountViewer(map, await readData(byId("upriver-data")));
}

/** Needs the markup of viewer.html and the result of `page_data`, wherever they came from. */
function mountViewer(map, data) {
  const state = new State(data);
  mountMemory(state);
  mountTerms(state);
  byId("map-slot").append(map.getContainer());
  map.invalidateSize();
  byId("legend").open = byId("map-slot").offsetWidth > 500;
  mountCard(state); // before the map, which keeps what it shows clear of the card
  const drawn = mountMap(state, map);
  mountLegend(state, drawn);
  mountLayers(state, map, drawn);
  mountTotals(state);
  mountPlan(state);
  mountLists(state, drawn);
  mountPrinting(state);
  drawn.goHome();
  byId("viewer").setAttribute("aria-busy", "false");
  return state;
}

/** Print gives the first screen alone. The chapters are on the study's plan, so they print with it. */
function mountPrinting(state) {
  const button = byId("print-all");
  if (!button) return;
  button.hidden = false;
  button.addEventListener("click", () => {
    const { plan, optimum, budget, showsAnswer } = state;
    const folded = [...document.querySelectorAll(".report .chart:not([open])")];
    const showAll = (all) => {
      document.body.classList.toggle("print-all", all);
      folded.forEach((chart) => (chart.open = all));
    };
    if (!showsAnswer) state.showAnswer();
    showAll(true);
    const restore = () => {
      showAll(false);
      state.budget = budget;
      if (!showsAnswer) state.setPlan(plan, optimum);
    };
    addEventListener("afterprint", restore, { once: true });
    print();
  });
}

/** Large data come as one string: gzip in Base64. */
async function readData(holder) {
  const data = JSON.parse(holder.textContent);
  if (typeof data !== "string") return data;
  const packed = atob(data);
  const bytes = new Uint8Array(packed.length).map((_, at) => packed.charCodeAt(at));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}
