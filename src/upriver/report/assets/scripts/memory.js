// Keeps the reader's plan and budget over a reload, for as long as the tab is open.

/** A study that has been run again with other results has another key, and starts afresh. */
function mountMemory(state) {
  const { data } = state;
  const key = `upriver ${data.fingerprint}`;
  try {
    const kept = JSON.parse(sessionStorage.getItem(key));
    if (kept) {
      state.budget = kept.budget;
      state.setPlan(kept.plan, kept.showsAnswer ? data.portfolio : data.curve.steps[kept.step]);
    }
    state.on("plan", () => {
      const { plan, budget, optimum, showsAnswer } = state;
      sessionStorage.setItem(key, JSON.stringify({ plan, budget, showsAnswer, step: data.curve.steps.indexOf(optimum) }));
    });
  } catch (error) {
    // A notebook's frame may be denied storage.
    if (error.name !== "SecurityError") throw error;
  }
}
