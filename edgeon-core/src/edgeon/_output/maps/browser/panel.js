// The list beside the map, through which the keyboard reaches every row.
const MOST_ROWS = 100;
const NOUNS = { sites: "Site", offers: "Site on offer", demands: "Demand", links: "Link", nodes: "Node" };

function linkTo(map, table, row, text = columns(map, table).label[row] ?? nameOf(map, table, row)) {
  const onclick = () => {
    choose(map, table && { table, row }, { shouldFit: true });
    map.panel.querySelector("button")?.focus({ preventScroll: true });
  };
  return element("button", { type: "button", className: "em-link", onclick }, text);
}

// The columns in `figures` are aligned right.
function listOf(headers, rows, cellsOf, figures = []) {
  if (!rows.length) return [];
  const line = (tag, cells) =>
    element("tr", {}, ...cells.map((cell, at) => element(tag, { className: figures.includes(at) ? "em-n" : "" }, cell)));
  const shown = rows.slice(0, MOST_ROWS).map((row) => line("td", cellsOf(row)));
  const more = rows.length > MOST_ROWS ? `and ${number(rows.length - MOST_ROWS)} more` : "";
  return [element("table", {}, line("th", headers), ...shown), element("p", { className: "em-note" }, more)];
}

const namesIn = (map, table, rows, title = NOUNS[table]) => listOf([title], rows, (row) => [linkTo(map, table, row)]);
const offersIn = (map, rows, title = NOUNS.offers) =>
  listOf([title, "Capacity"], rows, (row) => [linkTo(map, "offers", row), number(map.network.offers.compute[row])], [1]);

function listing(map) {
  const wanted = map.finder.value.trim().toLowerCase();
  const words = (table, id, row) => [nameOf(map, table, row), id, columns(map, table).alias?.[row]].join("\n").toLowerCase();
  const matching = (table) => rowsWhere(columns(map, table).id, (id, row) => !wanted || words(table, id, row).includes(wanted));
  const sites = columns(map, "sites");
  const cells = (site) => [linkTo(map, "sites", site), sites.status[site], number(sites.compute[site]), percent(sites.usage[site])];
  const open = listOf(["Site", "Status", "Capacity", "Usage"], matching("sites").sort((a, b) => sites.computeUsed[b] - sites.computeUsed[a]), cells, [2, 3]);
  if (wanted) {
    const closed = matching("offers").filter((row) => located(map, "sites", map.network.offers.id[row]).table === "offers");
    const found = [open, namesIn(map, "demands", matching("demands")), offersIn(map, closed), ...["nodes", "links"].map((table) => namesIn(map, table, matching(table)))].flat();
    return found.length ? found : ["Nothing has this name or id."];
  }
  const counts = [["nodes", "nodes"], ["links", "links"], ["demands", "demands"], ["offers", "sites on offer"]];
  const kindOf = (table) => (map.plan && { sites: "open", offers: "not open" }[table]) || NOUNS[table].toLowerCase();
  const places = (title, rows) => listOf([title, ""], rows, ({ table, row }) => [linkTo(map, table, row), kindOf(table)]);
  return [
    map.plan ? "" : element("p", {}, counts.map(([table, noun]) => `${number(columns(map, table).id.length)} ${noun}`).join(", ")),
    map.plan ? "" : element("p", { className: "em-note" }, "Click the map, or find a name, to see what was read of it."),
    ...places(map.markLabel, marked(map)),
    ...open,
    ...namesIn(map, "links", map.plan?.built ?? [], "Link to build"),
    ...namesIn(map, "demands", map.plan?.unserved ?? [], "Not fully served"),
    ...places("Doubtful input", doubtful(map)),
  ];
}

// What there is to say of a row, for the list and the tooltip.
const FACTS = {
  sites(map, row) {
    const { status, usage, fullest, spare, computeUsed, compute, networkUsed, network, resources, openingCost, runningCost } = map.plan.sites;
    return [
      `${{ new: "New", enlarged: "Enlarged", existing: "Existing" }[status[row]]}, ${percent(usage[row])} used`,
      usage[row] && `Fullest: ${fullest[row]}`,
      ...[["compute", computeUsed[row], compute[row]], ["Mbit/s", networkUsed[row], network[row]], ...resources[row]].map(
        ([unit, used, offered]) => `${number(used)} of ${number(offered)} ${unit}`,
      ),
      ...(spare[row] ?? []).map(([kept, cause]) => `Keeps ${kept} free for the loss of ${cause}`),
      openingCost[row] && `Opening cost ${money(map, openingCost[row])}`,
      runningCost[row] && `Running cost ${money(map, runningCost[row])}`,
    ];
  },
  offers(map, row) {
    const { status, compute, network } = map.network.offers;
    return [map.plan ? "Not open in this plan" : `Status: ${status[row]}`, `${number(compute[row])} compute, ${number(network[row])} Mbit/s`];
  },
  demands(map, row) {
    const { traffic, limit, backups, shared, home } = columns(map, "demands");
    const delay = map.plan?.served.delay[row] ?? null;
    return [
      `${number(traffic[row])} Mbit/s. Limit ${number(limit[row])} ms${delay === null ? "" : `, slowest route ${number(delay)} ms`}`,
      backups[row] && `Backups: ${backups[row]}${shared[row] ? ", shared" : ""}`,
      row in home && `Home: ${nameOf(map, "nodes", home[row])}`,
      map.plan?.unserved.includes(row) && "Not fully served",
    ];
  },
  links(map, row) {
    const { a, b, alias, bandwidth, delay, cost } = map.network.links;
    const [from, to] = [a[row], b[row]].map((node) => nameOf(map, "nodes", node));
    const state = { existing: "Existing", built: "To build", candidate: "Candidate", forbidden: "Forbidden" }[linkState(map, row)];
    return [
      alias[row],
      `${state}, ${number(delay[row] ?? 0)} ms, ${bandwidth[row] === null ? "unlimited" : `${number(bandwidth[row])} Mbit/s`}`,
      cost[row] && `Building cost ${money(map, cost[row])}`,
      map.plan && `${from} → ${to}: ${number(map.plan.links.forth[row])} Mbit/s`,
      map.plan && `${to} → ${from}: ${number(map.plan.links.back[row])} Mbit/s`,
      map.plan?.links.fullest[row]?.replace(/^at/, "Busiest at").replace(/^c/, "C"),
    ];
  },
  nodes: () => [],
};

function factsOf(map, { table, row }) {
  const nodes = table === "links" ? [] : nodesOf(map, { table, row });
  const concerns = (doubt) => (doubt.table === table && doubt.row === row) || (doubt.table === "nodes" && nodes.includes(doubt.row));
  return [...FACTS[table](map, row), ...doubtful(map).filter(concerns).map(({ message }) => `Doubtful: ${message}`)].filter(Boolean);
}

function routesOf(map, place) {
  const flows = map.plan?.flows;
  const figures = (flow) => [percent(flows.share[flow]), flows.delay[flow].toFixed(2)];
  const [site, demand] = ["site", "demand"].map((end) => (flow) => linkTo(map, `${end}s`, flows[end][flow]));
  const also = (flow) => {
    const others = new Set(flowsOf(map, { table: "demands", row: flows.demand[flow] }).map((other) => flows.site[other]));
    others.delete(place.row);
    const role = isStandby(map, flow + 1) && others.size === 1 ? " (standby)" : " (backup)";
    const isBackup = others.size && columns(map, "demands").backups[flows.demand[flow]];
    return element("span", {}, ...[...others].flatMap((other) => [", ", linkTo(map, "sites", other)]).slice(1), isBackup ? role : "");
  };
  const rows = flowsOf(map, place);
  const siteAndRole = (flow) => element("span", {}, site(flow), isStandby(map, flow) ? " (standby)" : "");
  if (place.table === "demands") return listOf(["Site", "Share", "ms", "Links"], rows, (f) => [siteAndRole(f), ...figures(f), flows.links[f].length], [1, 2, 3]);
  const [title, last] = place.table === "sites" ? [chosenFlows(map).others.length ? "Also at" : "", also] : ["To site", site];
  const standbys = rows.filter((flow) => isStandby(map, flow));
  return [
    ...listOf(["Demand", "Share", "ms", title], chosenFlows(map).own, (flow) => [demand(flow), ...figures(flow), last(flow)], [1, 2]),
    ...listOf(["Standby for", "Share", "ms", "Now at"], standbys, (flow) => [demand(flow), ...figures(flow), site(flow - 1)], [1, 2]),
  ];
}

function about(map, place) {
  const { id, name } = identified(map, place);
  const nodes = nodesOf(map, place);
  const here = (table) => rowsWhere(columns(map, table).node, (node, row) => node === nodes[0] && columns(map, table).id[row] !== id);
  const isOpen = (row) => located(map, "sites", map.network.offers.id[row]).table === "sites";
  const offers = place.table === "links" ? [] : here("offers").filter((row) => !isOpen(row));
  return [
    linkTo(map, null, null, "← All"),
    element("h2", {}, name),
    element("p", { className: "em-note" }, NOUNS[place.table] + (id === name ? "" : ` ${id}`)),
    ...factsOf(map, place).map((fact) => element("p", {}, fact)),
    map.slot,
    ...routesOf(map, place),
    ...(["nodes", "offers"].includes(place.table) ? namesIn(map, "demands", here("demands"), "Demand here") : []),
    ...offersIn(map, offers, "Also on offer here"),
  ];
}

// A new plan refills the list under the user's hands, so the focus and the scrolling are kept.
function fillPanel(map) {
  const { panel } = map;
  const [focused, scrolled] = [panel.contains(document.activeElement) && document.activeElement, panel.scrollTop];
  panel.replaceChildren(...(map.chosen ? about(map, map.chosen) : listing(map)));
  panel.scrollTop = scrolled;
  const buttons = focused ? [...panel.querySelectorAll("button")] : [];
  (focused?.isConnected ? focused : buttons.find((button) => button.textContent === focused.textContent))?.focus({ preventScroll: true });
}
