// The plan on show: what it comes to, its measures, and saving them as a scenario.

const SCENARIO_FORMAT = 1;
const MOST_LISTED_MEASURES = 300;

function mountPlan(state) {
  const { measures, portfolio } = state.data;
  if (!measures.name.length) return;
  byId("clear").addEventListener("click", () => state.setPlan([]));
  byId("study-plan").addEventListener("click", () => state.showAnswer());
  byId("save").addEventListener("submit", (event) => {
    event.preventDefault();
    download(scenarioText(state, byId("scenario-name").value.trim() || "My plan"), "scenario.toml");
    byId("saved").hidden = false;
  });
  mountBudget(state);
  const show = () => {
    byId("plan").hidden = Boolean(state.scenario);
    byId("study-plan").hidden = !portfolio || state.showsAnswer;
    byId("clear").hidden = !state.plan.length || Boolean(state.scenario);
    document.body.classList.toggle("other-plan", !state.showsAnswer && !state.scenario);
    fill(byId("plan-summary"), planSummary(state));
  };
  state.on("plan theme", show);
  show();
}

function planSummary(state) {
  const { data, plan, optimum } = state;
  if (!plan.length) {
    return el("span", { class: "aside hint" }, `${data.curve.steps.length ? "Type a budget, or click" : "Click"} a barrier and pick a measure. `);
  }
  const costs = plan.map((row) => data.measures.cost[row]).filter(known);
  const unknown = plan.length - costs.length;
  const estimated = sum(plan.map((row) => data.measures.cost_estimated[row]));
  const cost = el("strong", { id: "total-cost", "data-value": sum(costs) }, state.priced(sum(costs)));
  const remarks = [unknown > 0 && `${whole(unknown)} with no cost given`, estimated > 0 && `${whole(estimated)} estimated`].filter(Boolean);
  return [
    el("strong", {}, counted(plan.length, "measure")),
    costs.length > 0 && [unknown ? " for at least " : " for ", cost, remarks.length > 0 && ` (${remarks.join(", ")})`],
    optimum && [": ", el("strong", { id: "total-gain", "data-value": optimum.gain }, signed(optimum.gain)), ` ${data.gain_unit}`],
    ". ",
    optimum && !state.showsAnswer && el("span", { class: "aside", id: "proof" }, proof(optimum.gap, data.gap_in_full_model), " "),
  ];
}

/** Of a step of the curve. The study's own plan has its proof in the answer, beside the questions. */
function proof(gap, inFullModel) {
  if (!known(gap)) return "";
  if (!inFullModel) return "Chosen with a simpler model, so a better plan may exist.";
  if (gap < 1e-6) return "No plan at this cost gains more, on the study's settings and guesses.";
  return `Within ${percent(Math.ceil(100 * gap) / 100)} of the best at this cost, on the study's settings and guesses.`;
}

/** The measures, which for the study's own plan are in the order of work. */
function planTable(state) {
  const { data, plan } = state;
  const { barrier, line, name, cost, cost_estimated: estimated } = data.measures;
  const shares = state.showsAnswer && data.portfolio?.gain_share.some(known) && data.portfolio;
  const chances = shares && shares.chance_in_plan.some(known) && shares.chance_in_plan;
  const hasCosts = plan.some((row) => known(cost[row]));
  const entry = (row, place) => {
    const target = barrier[row] >= 0 ? { kind: "barrier", row: barrier[row] } : { kind: "line", row: line[row] };
    const open = (event) => target.row >= 0 && state.select(target, { reveal: true, focus: !event.detail });
    const drop = (event) => {
      event.stopPropagation();
      state.setPlan(plan.filter((chosen) => chosen !== row));
      byId("plan-rows").focus();
    };
    const partners = shares && known(shares.step[place]) ? plan.filter((other, at) => other !== row && shares.step[at] === shares.step[place]) : [];
    const together = partners.length > 3 ? `${partners.length} others` : partners.map((other) => state.markOf(other)).join(", ");
    return el("tr", { onclick: open },
      el("td", {}, el("span", { class: "named" },
        icon((...at) => paintWorked(...at, 8.5, state.markOf(row))),
        el("button", { type: "button", class: "plain" }, state.placeName(row),
          el("small", {}, capitalised(name[row]), together && `, together with ${together}`)))),
      hasCosts && el("td", { class: "number" }, estimated[row] ? "≈" : "", money(cost[row])),
      shares && el("td", { class: "number" }, signed(shares.gain_share[place], brief)),
      chances && el("td", { class: "number" }, percent(chances[place])),
      el("td", {}, el("button", { type: "button", class: "drop", "aria-label": `Drop ${state.placeName(row)}`, onclick: drop }, "×")));
  };
  const headings = [hasCosts && ["Cost", data.currency].filter(Boolean).join(", "), shares && (chances ? "Share" : "Share of gain"), chances && "Chance"].filter(Boolean);
  return [
    el("div", { class: "rows", id: "plan-rows", tabindex: -1 },
      plan.length === 0 && el("p", { class: "aside" }, "No measure is chosen."),
      plan.length > 0 && el("table", { "aria-label": "Chosen measures" },
        el("thead", {}, el("tr", {}, el("th", {}, shares ? "In order of work" : "Measure"),
          headings.map((heading) => el("th", { class: "number" }, heading)), el("th", { class: "number" }))),
        el("tbody", {}, plan.slice(0, MOST_LISTED_MEASURES).map(entry)))),
    el("p", { class: "aside" },
      plan.length > MOST_LISTED_MEASURES && `The first ${MOST_LISTED_MEASURES} of ${whole(plan.length)}. `,
      shares && `The shares add up to the plan's gain in ${data.gain_unit}. `,
      chances && "Chance: how often the best plan holds it as the uncertain inputs vary. ",
      plan.some((row) => estimated[row]) && "≈ marks an estimated cost."),
  ];
}

/** The plan as the TOML that `upriver compare --scenario` reads. */
function scenarioText({ data: { measures, barriers }, plan }, name) {
  const quoted = (text) => JSON.stringify(text).replaceAll("\x7f", "\\u007f");
  const entries = plan.map((row) => {
    const barrier = barriers.id[measures.barrier[row]];
    const place = known(barrier) ? `barrier = ${quoted(barrier)}` : `reach = ${quoted(measures.reach[row])}`;
    return `    { ${place}, measure = ${quoted(measures.name[row])} },`;
  });
  return [`format_version = ${SCENARIO_FORMAT}`, "", "[[scenarios]]", `name = ${quoted(name)}`, "measures = [", ...entries, "]", ""].join("\n");
}

function download(text, name) {
  const address = URL.createObjectURL(new Blob([text], { type: "application/toml" }));
  el("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}
