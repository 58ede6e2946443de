// The list beside the map, and the legend. Names enter the page as text nodes only.
const panel = document.getElementById("panel");
const finder = document.getElementById("find");
const MOST_ROWS = 300;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function linkTo(text, choice) {
  const button = element("button", "link", text);
  button.addEventListener("click", () => choose(choice, true));
  return button;
}

const siteLink = (site) => linkTo(sites.site[site], { site });
const demandLink = (demand) => linkTo(demands.id[demand], { demand });

// The columns in `figures` are aligned right.
function table(headers, rows, cellsOf, figures) {
  const row = (tag, cells) =>
    element("tr", "", ...cells.map((c, at) => element(tag, figures.includes(at) ? "n" : "", c)));
  const shown = rows.slice(0, MOST_ROWS).map((one) => row("td", cellsOf(one)));
  const more = rows.length > MOST_ROWS ? `and ${number(rows.length - MOST_ROWS)} more` : "";
  return [element("table", "", row("th", headers), ...shown), element("p", "note", more)];
}

function listing() {
  const wanted = finder.value.trim().toLowerCase();
  const matching = (ids, at) =>
    [...ids.keys()].filter((row) =>
      [ids[row], nodes.name[at[row]]].some((name) => name.toLowerCase().includes(wanted)),
    );
  const siteCells = (site) => [siteLink(site), nodes.name[sites.node[site]], percent(sites.usage[site])];
  const demandCells = (demand) => [demandLink(demand), nodes.name[demands.node[demand]]];
  return [
    ...table(["Site", "At", "Usage"], matching(sites.site, sites.node), siteCells, [2]),
    ...(wanted ? table(["Demand", "At"], matching(demands.id, demands.node), demandCells, []) : []),
  ];
}

function aboutSite(site) {
  const used = (resource) =>
    `${number(sites[`${resource}_used`][site])} of ${number(sites[`${resource}_capacity`][site])} ${resource}`;
  const cells = (flow) => {
    const demand = flows.demand[flow];
    const others = new Set(flowsOfDemand[demand].map((other) => flows.site[other]));
    others.delete(site);
    const also = element("span", "", ...[...others].flatMap((other) => [siteLink(other), " "]));
    if (demands.backups[demand]) also.append("(backup)");
    return [demandLink(demand), percent(flows.share[flow]), flows.delay[flow].toFixed(2), also];
  };
  return [
    element("h2", "", `Site ${sites.site[site]}`),
    element("p", "", `At ${nodes.name[sites.node[site]]}, ${sites.status[site]}. Uses ${used("compute")} and ${used("network")}.`),
    ...table(["Demand", "Share", "ms", "Also at"], flowsOfSite[site], cells, [1, 2]),
  ];
}

function aboutDemand(demand) {
  const cells = (flow) => [
    siteLink(flows.site[flow]),
    percent(flows.share[flow]),
    flows.delay[flow].toFixed(2),
    `${flows.links[flow].length}`,
  ];
  const facts = `At ${nodes.name[demands.node[demand]]}. Limit ${number(demands.limit[demand])} ms. Backups: ${demands.backups[demand]}.`;
  return [
    element("h2", "", `Demand ${demands.id[demand]}`),
    element("p", "", facts, demands.unserved[demand] ? " Not fully served." : ""),
    ...table(["Site", "Share", "ms", "Links"], flowsOfDemand[demand], cells, [1, 2, 3]),
  ];
}

function fillLegend(hasChoice) {
  const key = (colour, text, shape = "") => {
    const mark = element("i", shape);
    mark.style.background = colour;
    return element("span", "", mark, text);
  };
  const dashed = `repeating-linear-gradient(90deg, ${BACKUP} 0 6px, white 6px 9px)`;
  const lines = hasChoice
    ? [key(ROUTE, "its routes"), key(dashed, "the same demands' backups and other shares")]
    : [
        element("b", "", `${legend.title}:`),
        key(colours.unused, "unused"),
        ...legend.labels.map((label, load) => key(colours.load[load], label)),
      ];
  document.getElementById("legend").replaceChildren(
    ...[...new Set(sites.status)].map((status) => key(colours[status], `${status} site`, status)),
    key("#6b7280", "node", "node"),
    demands.unserved.includes(true) ? "× not fully served" : "",
    ...lines,
  );
}

function fillPanel() {
  const back = linkTo("← All sites", {});
  if (view.site !== null) panel.replaceChildren(back, ...aboutSite(view.site));
  else if (view.demand !== null) panel.replaceChildren(back, ...aboutDemand(view.demand));
  else panel.replaceChildren(...listing());
  panel.scrollTop = 0;
  fillLegend(view.site !== null || view.demand !== null);
}
