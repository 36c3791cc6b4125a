// Explains the field's words where they stand, on hover, tap or focus.

/** Text in which the first use of each term can be asked what it means. */
function explained(text, terms) {
  const pattern = new RegExp(`\\b(${Object.keys(terms).join("|")})\\b`, "i");
  const seen = new Set();
  return text.split(pattern).map((part, place) => {
    const term = part.toLowerCase();
    if (place % 2 === 0 || seen.has(term)) return part;
    seen.add(term);
    return el("span", { class: "term", tabindex: 0, "data-meaning": terms[term], "aria-description": terms[term] }, part);
  });
}

function mountTerms({ data }) {
  for (const node of document.querySelectorAll(".explain")) fill(node, explained(node.textContent, data.words.terms));
  const note = document.body.appendChild(el("div", { id: "meaning", role: "tooltip", hidden: true }));
  const show = ({ target }) => {
    note.hidden = !target.dataset?.meaning;
    if (note.hidden) return;
    fill(note, target.dataset.meaning);
    const { left, bottom } = target.getBoundingClientRect();
    note.style.left = `${scrollX + clamp(left, 8, document.documentElement.clientWidth - note.offsetWidth - 8)}px`;
    note.style.top = `${scrollY + bottom + 4}px`;
  };
  for (const event of ["mouseover", "focusin"]) addEventListener(event, show);
  addEventListener("focusout", () => (note.hidden = true));
}
