// The first screen: a new study, an earlier one, or the demo.

import { get } from "../api.js";
import { app, change, order } from "../app.js";
import { button, errorAt, heading } from "../controls.js";
import { h } from "../dom.js";

let [listing, listedFor] = [null, null];

async function browse(folder = "") {
  app.errors.delete("open");
  listing = await get("studies", { folder }).catch((error) => (app.errors.set("open", error.message), listing));
  change();
  if (folder) document.querySelector(".browser input")?.focus();
}

export function startStep() {
  if (listedFor !== app.state) browse();
  listedFor = app.state;
  const onsubmit = (event) => {
    event.preventDefault();
    order("new", "new", { title: event.target.elements.title.value });
  };
  const open = ({ name, path }) => h("li", { key: path }, button(name, () => order("open", "open", { path }), { class: "link" }));
  return [
    heading("Which barriers should we fix?", "Give Upriver your river lines and a list of dams and culverts. It works out the fish in every reach, and the best plan for your budget."),
    h("form", { class: "card", onsubmit },
      h("h3", {}, "Start a new study"),
      h("div", { class: "row" },
        h("label", { class: "field" }, h("span", {}, "Name of the river"), h("input", { name: "title", placeholder: "My river", autocomplete: "off" })),
        h("button", { class: "primary" }, "Start →")),
      listing && h("small", {}, `It is kept in ${listing.home}. Nothing leaves this computer.`),
      errorAt("new"),
    ),
    h("section", { class: "card" },
      h("h3", {}, "Go on with a study"),
      h("ul", { class: "plain" }, listing?.latest.map(open)),
      listing && h("details", { class: "browser" }, h("summary", {}, "Find a study file in another folder"), browser(open)),
      errorAt("open"),
    ),
    h("section", { class: "card" },
      h("h3", {}, "New here?"),
      h("div", { class: "row" }, button("Open the demo", () => order("demo", "demo")), h("span", {}, app.waiting ? "Working. The very first study takes up to a minute." : "A fictional river, with everything filled in.")),
      errorAt("demo"),
    ),
  ];
}

function browser(open) {
  const into = ({ name, path }) => h("li", { key: path }, button(name, () => browse(path), { class: "link folder" }));
  const onchange = ({ target }) => {
    const path = target.value.trim().replaceAll('"', "");
    return /\.toml$/i.test(path) ? order("open", "open", { path }) : browse(path);
  };
  return [
    h("input", { value: listing.folder, "aria-label": "Folder", onchange }),
    h("ul", { class: "plain" }, listing.parent && into({ name: "Up one folder", path: listing.parent }), listing.studies.map(open), listing.folders.map(into)),
  ];
}
