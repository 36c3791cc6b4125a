"""An abundance for every sample, by the method that Bohlin's (1984) rules choose.

A sample that is large enough gets the maximum-likelihood estimate. A small one, a single pass or
one whose catches do not fall borrows a given or a pooled catchability. Size is judged by the
borrowed catchability, since a small sample's own is unreliable. With nothing to borrow, falling
catches keep their own estimate and others get Carle and Strub's, both flagged.
"""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from upriver.common.arrays import Bools, Floats
from upriver.common.errors import SettingsError, listing
from upriver.common.notes import Notes
from upriver.common.ranges import Z_95
from upriver.layers import group_names
from upriver.surveys import removal
from upriver.surveys.catchability import ONE_PASS_CATCHABILITY, borrowable
from upriver.surveys.pooling import GOOD_POOL, falls_clearly
from upriver.surveys.removal import Estimate, Removals
from upriver.surveys.settings import SurveySettings

FEWEST_FOR_TWO_PASSES = 200
FEWEST_FOR_THREE_PASSES = 50
SIGNIFICANCE = 0.05

_BORROWING = ("pooled", "given")
_ESTIMATORS = {"hayne": removal.hayne, "carle_strub": removal.carle_strub}

_WARNINGS = {
    "not counted": "have no count for the first pass, and so no estimate",
    "gap in passes": "have a blank pass before a later catch. Only the passes before it were used",
    "catches do not fall": "have catches that do not fall from pass to pass, so they cannot tell "
    "their own catchability",
    "catches fall too little": "rest on catches that barely fall, so their estimates are very "
    "rough and may swamp a mean",
    "probably too low": "borrow a catchability that is higher than their own catches suggest",
    "small sample": "are too small for their intervals to hold, and rest on their own catches "
    "alone. Pool them with more samples, or set survey.catchability",
    "small pool": f"borrow their catchability from a pool of fewer than {GOOD_POOL} fish",
    "assumed catchability": f"have one pass and no pool, and take a catchability of "
    f"{ONE_PASS_CATCHABILITY} as if it were exact. Set survey.catchability, with a range",
}
_REMARKS = {
    "no fish": "caught no fish, and count as zero",
    "unequal pool": "borrow from a pool whose samples differ in catchability (chi-square test, "
    "5 % level). Their errors are widened by that spread",
    "uneven passes": "fit a constant catchability poorly (chi-square test; one in twenty will by "
    "chance)",
}


@dataclass(frozen=True)
class SiteEstimates:
    """An estimate for each sample, and the pools whose catchability some of them borrow.

    `samples` also holds what totals need: `own_variance`, the part of `se`² that no other sample
    shares, and `shared_se`, the change in abundance for one standard error in its pool's
    catchability.
    """

    samples: pd.DataFrame
    pools: pd.DataFrame


def estimate_sites(samples: pd.DataFrame, settings: SurveySettings, notes: Notes) -> SiteEstimates:
    """Estimate the samples that `read_catches` gives. No catch is fatal: odd ones are flagged."""
    counts = samples.filter(regex=r"^pass\d+$").to_numpy(dtype=float)
    unbroken = np.logical_and.accumulate(np.isfinite(counts), axis=1)
    removals, catch = Removals(np.where(unbroken, counts, np.nan)), np.nansum(counts, axis=1)
    offer, pools = borrowable(samples, removals, settings)
    _check_given(samples, offer, removals, settings)

    spread = np.hypot(offer["catchability_se"], offer["catchability_sd"]).to_numpy()
    borrowed = removal.from_catchability(removals, offer["catchability"].to_numpy(), spread)
    likely = removal.likelihood(removals)
    own = _ESTIMATORS[settings.method](removals) if settings.method in _ESTIMATORS else likely
    offered = (offer["source"] != "default").to_numpy()
    # A sample's own estimate is wild when it is small, so its size is judged by the borrowed one.
    size = np.where(offered, borrowed.abundance, np.fmax(own.abundance, catch))
    small = size < np.where(removals.passes == 2, FEWEST_FOR_TWO_PASSES, FEWEST_FOR_THREE_PASSES)
    unlike = removal.contradicts(removals, offer["catchability"].to_numpy())
    unclear = ~falls_clearly(own.catchability, own.catchability_se)
    method, reason = _choose(removals, own, offer, small, unclear, unlike, settings.method)

    borrows = np.isin(method, _BORROWING)
    estimate = _either(borrows, borrowed, own)
    last_resort = (method == "carle_strub") & np.isnan(own.abundance)
    if last_resort.any():
        estimate = _either(last_resort, removal.carle_strub(removals), estimate)
    table = _with_intervals(estimate, catch, method, offer, removals)
    shared = removal.sensitivity(removals, estimate.catchability) * offer["catchability_se"]
    table = table.assign(
        method=method,
        reason=reason,
        pool=offer["pool"],
        shared_se=shared.where(borrows | offer["member"], 0.0).fillna(0.0),
        borrows=borrows,
    )
    table["own_variance"] = table["se"] ** 2 - table["shared_se"].where(borrows, 0.0) ** 2
    table = _with_densities(samples, table)

    flags = {
        "not counted": (table["method"] == "none"),
        "gap in passes": (np.isfinite(counts) & ~unbroken).any(axis=1) & (removals.passes > 0),
        "no fish": (method == "empty") & (catch == 0),
        "catches do not fall": (removals.passes > 1) & (removals.total > 0) & ~removals.falling,
        "catches fall too little": unclear & removals.falling & ~borrows & ~small,
        "probably too low": borrows & unlike,
        "small sample": small & ~borrows & (removals.total > 0),
        "small pool": borrows & offer["small_pool"],
        "unequal pool": (method == "pooled") & (offer["p_value"] < SIGNIFICANCE),
        "assumed catchability": borrows & ~offered,
        "uneven passes": removal.fit_p_value(removals, likely.catchability) < SIGNIFICANCE,
    }
    table["flags"] = _report(samples, flags, notes)
    _record(flags["assumed catchability"], settings, notes)
    return SiteEstimates(table, pools)


def _check_given(
    samples: pd.DataFrame, offer: pd.DataFrame, removals: Removals, settings: SurveySettings
) -> None:
    lacking = samples[(offer["source"] != "given") & (removals.passes > 0)]
    if settings.method == "given" and len(lacking):
        raise SettingsError(
            f"survey.method is 'given', but survey.catchability has no value for "
            f"{listing(group_names(lacking))}. Add it, or add one for 'all'."
        )


def _choose(
    removals: Removals,
    own: Estimate,
    offer: pd.DataFrame,
    small: Bools,
    unclear: Bools,
    unlike: Bools,
    asked: str,
) -> tuple[np.ndarray, np.ndarray]:
    """Each sample's method and the reason for it: the first rule that applies.

    A large sample whose catches barely fall borrows only a catchability that fits them.
    `offer` is from `borrowable`, and `asked` is survey.method. The masks say whether a sample is
    too `small` to stand alone, its own catchability is `unclear` (not surely above zero), and its
    catches are `unlike` what the offered one would give.
    """
    passes = removals.passes
    offered, auto = (offer["source"] != "default").to_numpy(), asked == "auto"
    borrow = np.where(offer["source"] == "pooled", "pooled", "given")
    itself = asked if asked in _ESTIMATORS else "likelihood"
    failed = np.isnan(own.abundance)
    few = np.where(
        passes == 2,
        f"under {FEWEST_FOR_TWO_PASSES} fish in two passes",
        f"under {FEWEST_FOR_THREE_PASSES} fish",
    )
    rules = [
        (passes == 0, "none", "the first pass is blank"),
        (removals.total == 0, "empty", "no fish were caught"),
        (offered & (borrow == asked), borrow, "chosen in the settings"),
        (passes == 1, borrow, "one pass"),
        (failed & offered, borrow, "the catches do not fall"),
        (failed, "carle_strub", "the catches do not fall, and there is no pool"),
        (np.full(len(passes), asked == itself), itself, "chosen in the settings"),
        (offered & small, borrow, few),
        (offered & unclear & ~unlike, borrow, "the catches fall too little"),
        (small | (not auto), itself, "there is no pool to borrow from"),
        (np.full(len(passes), True), itself, "enough fish for the number of passes"),
    ]
    conditions, methods, reasons = zip(*rules, strict=True)
    return np.select(conditions, methods, ""), np.select(conditions, reasons, "")


def _either(first: Bools, one: Estimate, other: Estimate) -> Estimate:
    """`one` for the samples where `first` is true, and `other` for the rest."""
    names = [field.name for field in fields(Estimate)]
    return Estimate(*(np.where(first, getattr(one, name), getattr(other, name)) for name in names))


def _with_intervals(
    estimate: Estimate, catch: Floats, method: np.ndarray, offer: pd.DataFrame, removals: Removals
) -> pd.DataFrame:
    empty = method == "empty"
    abundance = np.maximum(np.where(empty, 0.0, estimate.abundance), catch)
    se = np.where(empty, 0.0, estimate.se)
    lower, upper = removal.interval(abundance, se, catch)
    limits = np.maximum(removal.borrowed_interval(removals, estimate), catch)
    borrows = np.isin(method, _BORROWING) & np.isfinite(limits[1])
    lower, upper = np.where(borrows, limits, (lower, upper))
    unseen = removal.most_unseen(offer["catchability"].to_numpy(), removals.passes)
    return pd.DataFrame(
        {
            "passes": removals.passes,
            "catch": pd.Series(catch).where((removals.passes > 0) | (catch > 0)),
            "abundance": abundance,
            "se": se,
            "lower": lower,
            "upper": np.where(empty, catch + unseen, upper),
            "catchability": estimate.catchability,
            "catchability_se": estimate.catchability_se,
        }
    )


def _with_densities(samples: pd.DataFrame, estimates: pd.DataFrame) -> pd.DataFrame:
    """Add densities per 100 m², and fill in the samples that came with an estimate of their own.

    The variances that totals need are kept in fish, and also per 100 m².
    """
    table = samples.join(estimates)
    scale = 100 / table["area_m2"]
    densities = ["density", "density_se", "density_lower", "density_upper"]
    fish = ["abundance", "se", "lower", "upper"]
    table[densities] = table[fish].mul(scale, axis=0).to_numpy()
    for columns, name, factor in ((fish, "abundance", 1 / scale), (densities, "density", scale)):
        other = "density" if name == "abundance" else "abundance"
        value = table[f"given_{name}"].fillna(table[f"given_{other}"] * factor)
        se = table[f"given_{name}_se"].fillna(table[f"given_{other}_se"] * factor)
        ready = (table["passes"] == 0) & value.notna()
        limits = [value, se, (value - Z_95 * se).clip(lower=0), value + Z_95 * se]
        table.loc[ready, columns] = np.column_stack(limits)[ready]
        table.loc[ready, ["method", "reason"]] = ["ready_made", "given in the table"]
    ready = table["method"] == "ready_made"
    table["own_variance"] = table["own_variance"].mask(ready, table["se"] ** 2).fillna(0.0)
    variance = (table["own_variance"] * scale**2).mask(ready, table["density_se"] ** 2)
    table["density_own_variance"] = variance.fillna(0.0)
    table["density_shared_se"] = (table["shared_se"] * scale).fillna(0.0)
    return table


def _report(samples: pd.DataFrame, flags: dict[str, Bools], notes: Notes) -> pd.Series:
    """Each sample's flags as text, with one note for each kind."""
    text = pd.Series("", index=samples.index)
    for name, flagged in flags.items():
        if flagged.any():
            text[flagged] += f"; {name}"
            tell = notes.warn if name in _WARNINGS else notes.info
            tell(
                "survey",
                f"{flagged.sum():,} of {len(samples):,} samples {(_WARNINGS | _REMARKS)[name]}. "
                f"They are flagged '{name}': {listing(samples['site'][flagged].unique())}.",
            )
    return text.str.removeprefix("; ")


def _record(assumed: Bools, settings: SurveySettings, notes: Notes) -> None:
    for key, value in settings.catchability.items():
        notes.rests_on(f"Catchability ({key})", value, "The settings")
    if assumed.any():
        source = "Ågren 2010, for salmon fry in Vindelälven"
        notes.rests_on("Catchability of a single pass", ONE_PASS_CATCHABILITY, source, assumed=True)
