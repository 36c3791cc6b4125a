// The budget, typed or slid, and the best plan that the study found for it.

const MULTIPLES = { k: 1e3, thousand: 1e3, m: 1e6, million: 1e6, bn: 1e9, billion: 1e9 };

/** Reads 500000, 500 000, 500,000, 500.000, 500k and 1,5 M. Null if blank, and NaN if no amount. */
function readAmount(text, currency = "") {
  const bare = text.toLowerCase().replace(currency.toLowerCase(), "").replace(/[\s'’_\p{Sc}]/gu, "");
  if (!text.trim()) return null;
  const [, digits, multiple] = /^([\d.,]+)(k|thousand|m|million|bn|billion)?$/.exec(bare) ?? [];
  if (!digits) return NaN;
  const grouped = /^[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?$/.exec(digits);
  const isDecimal = multiple && /^\d+[.,]\d+$/.test(digits);
  const plain = grouped && !isDecimal ? digits.replaceAll(grouped[1], "") : digits;
  return Number((Number(plain.replace(",", ".")) * (MULTIPLES[multiple] ?? 1)).toPrecision(15));
}

const exceeds = (used, limit) => known(limit) && used > limit * (1 + 1e-9);

/** The study's plan or a step of its curve: whichever gains most within a budget. */
function bestWithin({ portfolio, curve }, budget) {
  if (budget === portfolio?.budget) return portfolio;
  const within = [portfolio, ...curve.steps].filter((one) => one && !exceeds(one.cost, budget));
  return within.reduce((best, one) => (!best || exceeds(one.gain, best.gain) ? one : best), null);
}

function showOptimum(state, optimum) {
  const { curve } = state.data;
  const within = (_, span) => curve.first[span] <= optimum.step && optimum.step <= curve.last[span];
  state.setPlan(optimum ? (optimum.measures ?? curve.measure.filter(within)) : [], optimum);
}

function mountBudget(state) {
  const { data } = state;
  const field = byId("budget-amount");
  fill(byId("budget-unit"), data.counts_barriers ? "measures" : data.currency);
  const take = () => {
    const amount = readAmount(field.value, data.currency);
    const isMoney = data.counts_barriers && amount > Math.max(data.measures.name.length, 999);
    field.setAttribute("aria-invalid", Number.isNaN(amount) || isMoney);
    if (isMoney) return fill(byId("limits"), overrun("No measure has a cost, so the budget is a number of measures."));
    if (Number.isNaN(amount)) return fill(byId("limits"), overrun("Type the budget as a number, such as 500,000 or 1.2 M."));
    state.budget = amount;
    const isHandPicked = state.plan.length > 0 && !state.optimum;
    if (isHandPicked || amount === null || !data.curve.steps.length) state.fire("plan");
    else showOptimum(state, bestWithin(data, amount));
  };
  field.addEventListener("change", take);
  if (data.curve.notches.length) mountSlider(state);
  const show = () => {
    field.value = known(state.budget) ? twoDecimals(state.budget) : "";
    field.removeAttribute("aria-invalid");
    fill(byId("limits"), budgetLeft(state), energyLost(state));
  };
  state.on("plan", show);
  show();
}

const overrun = (...words) => el("strong", { class: "over" }, words);

function budgetLeft(state) {
  const { data, budget, spent, plan, optimum } = state;
  if (!known(budget)) return null;
  const amount = (value) => (data.counts_barriers ? counted(value, "measure") : state.priced(value));
  const best = bestWithin(data, budget);
  const isUnpriced = !data.counts_barriers && plan.some((row) => !known(data.measures.cost[row]));
  const wasSolved = data.curve.whole || budget === data.portfolio?.budget || budget === best?.cost;
  const onclick = () => showOptimum(state, best);
  return [
    exceeds(spent, budget)
      ? overrun(`Over the budget by ${isUnpriced ? "at least " : ""}${amount(spent - budget)}.`)
      : plan.length > 0 && exceeds(budget, spent) && `${isUnpriced ? "At most " : ""}${amount(budget - spent)} is left.`,
    " ",
    !best && data.curve.steps.length > 0 && budget > 0 && "No plan that the study found costs so little. ",
    !wasSolved && (optimum || !plan.length) && ["The study did not solve this very budget: ", el("code", {}, `--budget ${budget}`), " may buy more. "],
    best && best !== optimum && best !== data.portfolio && el("button", { type: "button", class: "link", onclick }, "Show the best plan for this budget"),
    " ",
  ];
}

function energyLost({ data: { measures, portfolio }, plan }) {
  const lost = sum(plan.map((row) => measures.energy_mwh[row]));
  const cap = portfolio?.max_energy_loss_mwh;
  if (!lost) return null;
  const amount = el("span", { id: "total-energy_mwh", "data-value": lost }, money(lost));
  if (exceeds(lost, cap)) return overrun("Hydropower lost: ", amount, ` MWh a year, over the cap of ${money(cap)}.`);
  return ["Hydropower lost: ", amount, ` MWh a year${known(cap) ? `, of ${money(cap)} allowed` : ""}.`];
}

/** Position 0 is today; each further one is a step of the budget curve. */
function mountSlider(state) {
  const { curve } = state.data;
  const [slider, notches] = [byId("budget-slider"), curve.notches.map((step) => curve.steps[step])];
  const highest = notches.at(-1).gain || 1;
  const bars = [{ gain: 0 }, ...notches].map(({ gain }) => el("i", { style: `height: ${Math.max((100 * gain) / highest, 3)}%` }));
  fill(byId("budget-bars"), bars);
  byId("budget-curve").hidden = false;
  fill(byId("budget-end"), "up to", el("br"), brief(notches.at(-1).cost));
  slider.max = notches.length;
  slider.addEventListener("input", () => {
    const optimum = notches[slider.valueAsNumber - 1];
    state.budget = optimum?.cost ?? null;
    showOptimum(state, optimum);
  });
  const show = () => {
    const { optimum, plan, budget } = state;
    const position = notches.filter(({ cost }) => !exceeds(cost, (optimum?.cost ?? budget) || 0)).length;
    slider.value = notches.includes(optimum) ? notches.indexOf(optimum) + 1 : position * (plan.length > 0);
    slider.setAttribute("aria-valuetext", optimum ? `Cost ${money(optimum.cost)}` : "No budget");
    bars.forEach((bar, place) => bar.classList.toggle("lit", Boolean(optimum) && place <= slider.valueAsNumber));
  };
  state.on("plan", show);
  show();
}
