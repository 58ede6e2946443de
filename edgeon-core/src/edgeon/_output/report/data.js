// The plan's tables, and what the page looks up in them.
const { nodes, links, sites, demands, flows, outliers, outlines, colours, legend, kmPerUnit } =
  JSON.parse(document.getElementById("data").textContent);

function rowsBy(keys, count) {
  const rows = Array.from({ length: count }, () => []);
  keys.forEach((key, row) => rows[key].push(row));
  return rows;
}

const flowsOfSite = rowsBy(flows.site, sites.site.length);
const flowsOfDemand = rowsBy(flows.demand, demands.id.length);
const demandsAtNode = rowsBy(demands.node, nodes.x.length);
const linksByLoad = rowsBy(links.load.map((load) => load + 1), colours.load.length + 1);

// The centre of the map, its pixels per unit, and the chosen site or demand.
const view = { x: 0, y: 0, scale: 1, fitScale: 1, site: null, demand: null };

// The chosen site's or demand's flows, and the other flows of the same demands.
function chosenFlows() {
  if (view.demand !== null) return { own: flowsOfDemand[view.demand], others: [] };
  const own = view.site === null ? [] : flowsOfSite[view.site];
  const served = new Set(own.map((flow) => flows.demand[flow]));
  const all = [...served].flatMap((demand) => flowsOfDemand[demand]);
  return { own, others: all.filter((flow) => flows.site[flow] !== view.site) };
}

const number = (value) => value.toLocaleString("en", { maximumFractionDigits: value < 10 ? 3 : 0 });
const percent = (share) => (share > 0 && share < 0.005 ? "<1%" : `${Math.round(100 * share)}%`);
