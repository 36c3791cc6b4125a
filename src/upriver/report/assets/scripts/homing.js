// The homing equilibrium after a set of measures: the twin of the population package.

const STAGES = ["up", "smolt", "kelt"];
const MOST_OVERLAP = 1 - 1e-6; // so that species that tie share a place evenly

/** A function from measures (their rows) to the routes of each passage, each stock's pools and totals. */
function solver({ links, stocks, passages, measures }) {
  const finders = passages.map(() => routeFinder(links));
  return (chosen) => {
    const ways = passages.map(({ today, after }, number) => {
      const passability = {};
      for (const stage of STAGES) {
        passability[stage] = Float64Array.from(today[stage]);
        for (const row of chosen) {
          if (measures.barrier[row] >= 0) passability[stage][measures.barrier[row]] = after[stage][row];
        }
      }
      const routes = finders[number](passability);
      const [smolt, kelt] = [passability.smolt, passability.kelt].map((one) => downRoutes(routes, one));
      return { passability, routes, up: alongRoutes(routes, passability.up), smolt, kelt };
    });
    const pools = stocks.map((stock) => {
      const capacity = Float64Array.from(stock.capacity);
      for (const row of chosen) {
        const restored = stock.restored[row];
        if (restored) capacity[restored.pool] += restored.capacity;
      }
      return (stock.is_eel ? eelPools : salmonidPools)(stock, capacity, ways[stock.passage]);
    });
    shareFry(stocks, pools);
    pools.forEach((pool, number) => stocks[number].is_eel || countFromFry(pool));
    return { ways, ...ways[0], pools, totals: totalsOf(links, stocks, ways, pools) };
  };
}

/** `to_sea` is smolts and silver eel together. A stock's own totals end in its number. */
function totalsOf(links, stocks, ways, pools) {
  const reachable = ({ up }) => sum(links.length_km.map((km, section) => km * up[section]));
  const totals = { accessible_km: sum(links.length_km.filter((_, section) => ways[0].up[section] > 0)) };
  for (const name of ["smolts", "silver_eel", "females", "to_sea", "reachable_km"]) totals[name] = 0;
  stocks.forEach((stock, number) => {
    const own = { to_sea: sum(pools[number].to_sea), females: sum(pools[number].females) };
    const km = reachable(ways[stock.passage]);
    totals[stock.is_eel ? "silver_eel" : "smolts"] += own.to_sea;
    totals.reachable_km += km / stocks.length;
    totals[`reachable_km_${number}`] = km;
    for (const [name, value] of Object.entries(own)) {
      totals[name] += value;
      totals[`${name}_${number}`] = value;
    }
  });
  return totals;
}

/** Eel breed at sea, so what escapes is in proportion to what gets up and down again. */
function eelPools(stock, capacity, { up, smolt }) {
  const none = new Float64Array(capacity.length);
  const escaping = (room, pool) => room * stock.travel_survival[pool] * up[stock.section[pool]] * smolt[stock.section[pool]];
  return { capacity, fry: none, females: none, to_sea: capacity.map(escaping) };
}

/** Each pool's rates, and its fry if the species has the water to itself. */
function salmonidPools(stock, capacity, passage) {
  const { species } = stock;
  const [fry, reproduction, hatchery, femalesAFry, smoltsAFry] = indices(5).map(() => new Float64Array(capacity.length));
  for (let pool = 0; pool < capacity.length; pool++) {
    const section = stock.section[pool];
    const up = passage.up[section];
    const waiting = species.failed_ascent === "retry" ? 1 - up : 0;
    const again = species.repeat_survival * (up * passage.kelt[section] + waiting);
    let runs = 1;
    let weightedRuns = 1;
    for (let run = 1; run < species.max_spawnings; run++) {
      runs = 1 + again * runs;
      weightedRuns = 1 + species.fecundity_growth * again * weightedRuns;
    }
    const descent = passage.smolt[section] * stock.travel_survival[pool];
    const ascending = species.fry_to_adult * species.female_share * descent * up;
    reproduction[pool] = species.fecundity * species.egg_survival * ascending * weightedRuns;
    hatchery[pool] = (stock.stocked[pool] * species.hatchery_survival) / species.fry_to_smolt;
    if (capacity[pool] > 0 && reproduction[pool] > 0) {
      const filled = hatchery[pool] > 0 ? stockedShare : wildShare;
      fry[pool] = capacity[pool] * filled(stock.rivalry, pool, reproduction[pool], hatchery[pool] / capacity[pool]);
    }
    femalesAFry[pool] = ascending * runs;
    smoltsAFry[pool] = descent * species.fry_to_smolt;
  }
  return { capacity, fry, reproduction, hatchery, femalesAFry, smoltsAFry };
}

function countFromFry(pools) {
  pools.females = pools.fry.map((fry, pool) => pools.femalesAFry[pool] * (fry + pools.hatchery[pool]));
  pools.to_sea = pools.fry.map((fry, pool) => pools.smoltsAFry[pool] * fry);
}

/** Species that compete have the same pools, whose room goes by their eggs and their strength. */
function shareFry(stocks, pools) {
  const rivals = stocks.flatMap(({ competes }, number) => (competes ? [{ ...competes, ...pools[number] }] : []));
  for (let pool = 0; pool < (rivals[0]?.fry.length ?? 0); pool++) {
    const claims = rivals.map(({ strength, overlap, capacity, reproduction }) => ({
      surplus: capacity[pool] > 0 ? strength * Math.max(reproduction[pool] - 1, 0) : 0,
      overlap: Math.min(overlap, MOST_OVERLAP),
    }));
    let crowding = 0;
    for (let round = 0; round < rivals.length; round++) {
      const staying = claims.filter(({ surplus, overlap }) => surplus > overlap * crowding);
      const weighted = (name) => sum(staying.map((claim) => claim[name] / (1 - claim.overlap)));
      crowding = weighted("surplus") / (1 + weighted("overlap"));
    }
    const parts = claims.map(({ surplus, overlap }) => Math.max(surplus - overlap * crowding, 0) / (1 - overlap));
    rivals.forEach(({ fry, capacity, strength, reproduction }, rival) => {
      fry[pool] = parts[rival] && (capacity[pool] * crowding * parts[rival]) / (sum(parts) * strength * reproduction[pool]);
    });
  }
}

/** The share of a pool's capacity that the migrants fill, beside any resident trout. */
function wildShare(rivalry, pool, reproduction) {
  const survival = 1 / Math.max(reproduction, 1);
  if (!rivalry) return 1 - survival;
  const growth = rivalry.hatched * rivalry.fry_to_adult * survival + rivalry.repeat_survival;
  const adults = rivalry.adult_capacity[pool] * (1 - 1 / Math.max(growth, 1));
  return Math.max(1 - survival - rivalry.hatched * survival * adults, 0);
}

/** With hatchery smolts worth `added` of the capacity: the share that gives itself back. */
function stockedShare(rivalry, pool, reproduction, added) {
  let [low, high] = [0, 1];
  for (let halving = 0; halving < 60; halving++) {
    const share = (low + high) / 2;
    const survival = share / (reproduction * (share + added));
    if (share < wildShare(rivalry, pool, 1 / survival)) low = share;
    else high = share;
  }
  return low;
}
