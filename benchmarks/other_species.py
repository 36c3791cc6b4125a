"""Sets the presets other than salmon beside counted fish: python benchmarks/other_species.py [DATA]

Nothing is fitted to these figures. This prints those of docs/validation.md, "Other species".
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import upriver
from upriver.common.ranges import draw_ranges
from upriver.network import Passage
from upriver.population import Equilibrium, Species, SpeciesSettings, Stock, homing, preset

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
DRAWS = 20_000
COHO_WIDTHS_M = (3, 5, 10)
CHINOOK_KM_PER_KM2, CHINOOK_WIDTH_M = 0.1, 20
"""Assumed, as the data give only the area of each watershed."""
SEA_TROUT_SMOLTS_PER_100M2 = {"Sävarån": 0.3, "Mörrumsån": 1.9, "Burrishoole, at most": 2.5}


def open_100m2(name: str, *, drawn: bool = False) -> Equilibrium:
    """The fish of 100 m² with no barrier below: the best estimate, or a value for each draw."""
    species = preset(name)
    if drawn:
        rates = draw_ranges(SpeciesSettings.parse({"preset": name}).ranges(), draws=DRAWS, seed=0)
        given = {"max_spawnings": species.max_spawnings, "fry_to_adult": np.nan}
        species = Species.of(name, given | rates)
    return homing(Stock.of(species, species.fry_per_100m2), Passage.of(1.0))


def compared(label: str, counted: pd.Series, best: object, limits: tuple[object, object]) -> None:
    ratio = best / counted
    inside = int(counted.between(*limits).sum())
    error = np.exp(np.sqrt(np.mean(np.log(ratio) ** 2)))
    print(
        f"{label}: counted {counted.median():.3g} ({counted.min():.3g} to {counted.max():.3g}), "
        f"predicted {np.median(best):.3g} ({np.median(limits[0]):.3g} to "
        f"{np.median(limits[1]):.3g}), median ratio {ratio.median():.2f}, error factor "
        f"{error:.2f}, {inside} of {len(counted)} in the 90 % range"
    )


def against(label: str, counted: pd.Series, name: str, count: str, factor: object = 1.0) -> None:
    best, draws = (getattr(open_100m2(name, drawn=drawn), count) for drawn in (False, True))
    low, high = np.percentile(draws, [5, 95])
    compared(label, counted, best.item() * factor, (low * factor, high * factor))


def coho(data: Path) -> None:
    per_km = pd.read_csv(data / "counts/coho/rivers.csv")["smolts_per_km"]
    for width_m in COHO_WIDTHS_M:
        against(f"Coho smolts a km, {width_m} m wide", per_km, "coho", "smolts", 10 * width_m)


def chinook(data: Path) -> None:
    stocks = pd.read_csv(data / "counts/chinook/stocks.csv")
    stocks = stocks[stocks["life_history"] == "ocean"]
    against("Chinook recruits a spawner", stocks["ricker_alpha"], "chinook", "reproduction")
    hundreds_m2 = stocks["watershed_km2"] * CHINOOK_KM_PER_KM2 * CHINOOK_WIDTH_M * 10
    against(
        "Chinook spawners at replacement", stocks["srep"], "chinook", "females", 2 * hundreds_m2
    )


def eel(data: Path) -> None:
    rivers = pd.read_csv(data / "counts/eel/silver_kg_per_ha.csv").groupby("river")
    print("Silver eel, kg per ha:", rivers["silver_kg_per_ha"].mean().round(2).to_dict())


def byman(data: Path, name: str) -> None:
    path = data / "byman/byman.gpkg"
    layers = {"rivers.layer": "streams", "barriers.layer": "falls"}
    quick = {"questions.effort_s": 0, "plan.curve_steps": 0}
    result = upriver.run(path, barriers=path, species=name, settings=layers | quick)
    reaches = result.reaches
    rearing_km = reaches["length_m"] / 1000 * (reaches["habitat_m2"] > 0)
    guessed, open_km = reaches["width_estimated"], rearing_km[reaches["accessible"]].sum()
    summary, spread = result.summary, result.summary["uncertainty"]["smolts"]
    print(
        f"Byman, {name}: {rearing_km[~guessed].sum():.1f} km of given width and "
        f"{rearing_km[guessed].sum():.1f} km of estimated width rear fry; {open_km:.1f} km of it "
        f"are accessible, with {summary['smolts']:,.0f} smolts ({spread['p5']:,.0f} to "
        f"{spread['p95']:,.0f}; {summary['smolts'] / open_km:.0f} a km) and "
        f"{summary['females']:,.0f} females"
    )


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else DATA
    coho(folder)
    chinook(folder)
    against(
        "Sea trout smolts per 100 m²", pd.Series(SEA_TROUT_SMOLTS_PER_100M2), "sea_trout", "smolts"
    )
    eel(folder)
    for fish in ("coho", "steelhead"):
        byman(folder, fish)
