// What the page calls Upriver's columns, words and numbers.

const NAMES = {
  id: "Id", name: "Name", type: "Type of barrier", grade: "Grade of passability", status: "Status (standing, removed…)",
  x: "X (easting or longitude)", y: "Y (northing or latitude)", wkt: "Shape as text (WKT)",
  pass_up: "Share of spawners that get up", pass_smolt: "Share of smolts that get down",
  pass_kelt: "Share of kelts that get down", cost: "Cost of removal", natural: "Natural or built",
  fishway: "Fishway", use: "Use (hydropower or not)", river: "Name of its river", reach_id: "Id of its line",
  height_m: "Height", drop_m: "Drop between the water levels", drainage_km2: "Drainage area", flow_m3s: "Mean flow",
  drowned_m2: "Rearing area under its pond", energy_mwh: "Energy a year", turbine: "Kind of turbine",
  turbine_flow_m3s: "Flow through the turbines", min_flow_m3s: "Minimum flow", bypass_flow_m3s: "Flow in the bypass",
  migration_flow_m3s: "Flow at migration", guidance: "Share guided to the bypass", date: "Date of the visit",
  width_m: "Width", habitat_m2: "Rearing area", length_m: "Length", habitat_class: "Habitat class (0–3)",
  next_id: "Id of the next line down", order: "Stream order", kind: "Kind of line", capacity: "Capacity in fry",
  lake: "In a lake", endorheic: "Has no way to the sea", codes: "The agency's codes",
  what: "What was counted", se: "Standard error", of: "Tagged fish that tried", barrier: "Id of the barrier",
};
const SHORT = { pass_up: "Spawners up", pass_smolt: "Smolts down", pass_kelt: "Kelts down", cost: "Cost", height_m: "Height, m", drop_m: "Drop, m" };
const SPECIES = { salmon: "Atlantic salmon", vindelalven: "Salmon, as published for Vindelälven", trout: "Trout" };

export const TYPES = ["dam", "weir", "culvert", "hydropower", "sluice", "ramp", "ford", "fall", "other"];
export const plain = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
export const speciesName = (preset) => SPECIES[preset] ?? plain(preset);

export function columnName(name) {
  const [, stem, end] = name.match(/^(.*?)(?:_(min|max))?$/);
  const [, shared, species] = stem.match(/^(pass_[a-z]+)_(.+)$/) ?? [];
  const text = NAMES[stem] ?? (shared ? `${NAMES[shared]} (${species})` : plain(stem));
  return end ? `${text}: ${end === "min" ? "lowest" : "highest"}` : text;
}

export function shortName(name) {
  const [, shared, species] = name.match(/^(pass_[a-z]+)_(.+)$/) ?? [];
  return SHORT[name] ?? (shared ? `${SHORT[shared]}, ${species.replaceAll("_", " ")}` : plain(name));
}

export const whole = new Intl.NumberFormat("en-GB", { maximumFractionDigits: 0 }).format;
const threeDigits = new Intl.NumberFormat("en-GB", { maximumSignificantDigits: 3 }).format;
export const about = (value) => (value == null ? "–" : Math.abs(value) < 0.005 ? "0" : threeDigits(value));
export const percent = (share) => (share > 0 && share < 0.005 ? "<1\u00a0%" : `${whole(100 * share)}\u00a0%`);
export const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
