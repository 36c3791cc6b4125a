// Step 3: the open questions in order of stake, and what has been settled.

import { app, change, edit } from "../app.js";
import { button, errorAt, heading, next } from "../controls.js";
import { h } from "../dom.js";
import { counted, percent } from "../words.js";

const AT_A_TIME = 20;
let listed = AT_A_TIME;
let held = { revision: null, places: new Map() };

/** Stakes that arrive while a question is open must not move its answers from under the pointer. */
function inOrder(questions, revision) {
  if (!app.question || revision !== held.revision) held = { revision, places: new Map(questions.map(({ id }, place) => [id, place])) };
  const place = ({ id }) => held.places.get(id) ?? questions.length;
  return [...questions].sort((a, b) => place(a) - place(b));
}

export function questionsStep({ results, settings, is_whole: isWhole, job, revision }) {
  const questions = inOrder(results.questions, revision);
  const shown = questions.filter(({ id }, place) => place < listed || id === app.question);
  const more = () => {
    listed += AT_A_TIME;
    change();
  };
  return [
    heading("Settle the guesses", questions.length
      ? "Upriver had to guess these. Those that matter most come first; answer what you know. To correct anything else, click it on the map."
      : "No question is open. To correct a line or a barrier, click it on the map."),
    h("p", { class: "aside" }, counted(questions.length, "open question"), !isWhole && (job?.state === "running" ? " · their stakes are being weighed" : " · their stakes are not up to date")),
    h("ol", { class: "questions" }, shown.map((question) => item(question, questions))),
    questions.length > listed && button(`Show more (${questions.length - listed} left)`, more, { key: "more", class: "link" }),
    settled(settings.decisions),
    next("Go to the barriers", "barriers"),
  ];
}

function item(question, questions) {
  const { id } = question;
  const isLoose = !app.state.is_whole && (question.stake ?? 1) >= 1 && question.stake_from !== "solved";
  const stake = isLoose ? null : question.stake;
  const isOpen = id === app.question;
  const answer = (letter, kind, text, setting) => {
    const onclick = async () => {
      if (app.waiting || !(await edit(id, "answer", { setting }))) return;
      const left = app.state.results.questions.filter((one) => one.id !== id);
      change({ question: left[Math.min(questions.indexOf(question), left.length - 1)]?.id ?? null });
      document.querySelector(app.question ? ".questions [aria-expanded=true]" : "#panel h2").focus();
    };
    return h("button", { type: "button", class: `answer ${kind}`, onclick },
      h("b", { "aria-hidden": "true" }, letter), h("span", {}, text, kind === "assumed" && h("small", {}, "Assumed now")));
  };
  const size = stake == null ? (isLoose ? "Not weighed yet" : "Stake not measured") : `${question.stake_from === "bound" && stake >= 0.005 ? "Up to " : ""}${percent(stake)} at stake`;
  return h("li", { key: id, class: isOpen && "open", "data-question": id },
    h("button", { type: "button", class: "ask", "aria-expanded": String(isOpen), onclick: () => change({ question: isOpen ? null : id, selection: null }) },
      h("span", { class: "stake" }, h("meter", { value: stake ?? 0, "aria-hidden": "true" }), size, question.changes_plan && h("span", { class: "tag" }, "Changes the plan")),
      question.question),
    isOpen && [answer("A", "assumed", question.assumed, question.answer), answer("B", "alternative", question.alternative, question.other_answer), errorAt(id)],
  );
}

export const settled = (decisions, open = false) =>
  decisions.length > 0 && h("details", { open },
    h("summary", {}, `What you have settled (${decisions.length})`),
    errorAt("decisions"),
    h("ul", { class: "plain decisions" }, decisions.map(({ text, keys }) =>
      h("li", { key: text }, h("span", {}, text), button("Take back", () => !app.waiting && edit("decisions", "forget", { keys }), { class: "link", "aria-label": `Take back: ${text}` })))),
  );
