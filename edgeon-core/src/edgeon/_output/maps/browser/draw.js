// Painting the map, from the ground up.
const ROUTE = "#0072b2";
const BACKUP = "#e69f00";
const within = (value, low, high) => Math.min(high, Math.max(low, value));

function visibleRows(map, table) {
  const { x, y } = map.network.nodes;
  return rowsWhere(columns(map, table).node, (node) => isVisible(map, screenX(map, x[node]), screenY(map, y[node])));
}

// The side of the square that each of these nodes has, leaving out the empty parts of the view.
function roomOf(map, rows) {
  const { x, y } = map.network.nodes;
  let room = Math.sqrt((map.width * map.height) / (rows.length || 1));
  for (let round = 0; round < 2 && rows.length; round++) {
    const [cells, perUnit] = [new Set(), map.view.scale / room];
    for (const node of rows) cells.add((Math.floor(x[node] * perUnit) << 14) ^ Math.floor(y[node] * perUnit));
    room *= Math.sqrt(cells.size / rows.length);
  }
  return room;
}

// Areas stand for amounts. Symbols shrink as they crowd.
function sizesFor(map, nodeRoom, siteRoom) {
  // The mean amount gets the radius `usual`; `radius` is that of the largest, `most`.
  const sized = (table, column, usual, low, high) => {
    const [most, mean] = remembered(map, `amounts of ${table}`, () => {
      const amounts = columns(map, table)[column];
      return [amounts.reduce((a, b) => Math.max(a, b), 0) || 1, amounts.reduce((a, b) => a + b, 0) / amounts.length || 1];
    });
    return { most, radius: within(usual * Math.sqrt(most / mean), low, high) };
  };
  return {
    line: within(nodeRoom / 14, 0.6, 2),
    demand: sized("demands", "traffic", nodeRoom / 5.5, 1, 6),
    leastSite: within(siteRoom / 12, 1.6, 5.5),
    site: sized("sites", "compute", siteRoom / 5, 2.2, 12),
  };
}

const radiusOf = ({ radius, most }, amount, least) => Math.max(radius * Math.sqrt(amount / most), Math.min(least, radius));
const siteRadius = (map, site) => radiusOf(map.sizes.site, map.plan.sites.compute[site], map.sizes.leastSite);
const catchment = (map, site) => map.network.colours.catchments[map.plan.sites.colour[site]];

function demandColour(map, demand) {
  const { plan, network: { colours, delayEdges } } = map;
  if (!plan) return colours.demand;
  if (plan.served.site[demand] < 0 || map.colour === "load") return colours.aside;
  if (map.colour === "catchment") return catchment(map, plan.served.site[demand]);
  const limit = columns(map, "demands").limit[demand];
  return colours.delay[delayEdges.filter((edge) => plan.served.delay[demand] >= edge * limit).length];
}

// Links by their look: a state, or the colour of their traffic.
function linkGroups(map) {
  const { plan, network: { colours, links } } = map;
  return remembered(map, `links by ${map.colour}`, () =>
    grouped(links.a.length, (link) => {
      if (!plan || plan.links.site[link] < 0) return linkState(map, link);
      if (map.colour === "catchment") return catchment(map, plan.links.site[link]);
      return map.colour === "load" ? colours.load[Math.max(0, plan.links.load[link])] : colours.unused;
    }),
  );
}

function drawLinks(map) {
  const { plan, layers, sizes: { line }, network: { colours } } = map;
  const [groups, least] = [linkGroups(map), layers.demands ? 2 : 0.5];
  const idle = groups.get("existing") ?? [];
  if (plan ? layers.unused : layers.links)
    strokeLinks(map, idle, plan ? `${colours.unused}a0` : colours.network, plan ? line / 2 : line / 1.5, { least });
  if (layers.candidates) strokeLinks(map, groups.get("candidate") ?? [], `${colours.candidate}90`, 1, { dashes: [3, 4], least });
  if (!plan) return;
  if (layers.built) strokeLinks(map, plan.built, colours.built, 1.5 * line + 1.8);
  for (const [colour, rows] of layers.links ? groups : []) {
    const width = map.colour === "load" ? line + 0.3 + 0.7 * colours.load.indexOf(colour) : line;
    if (colour[0] === "#") strokeLinks(map, rows, colour, width, { least });
  }
}

// The largest first, so that none is hidden. Of specks on one pixel, one is drawn.
function drawDemands(map, rows) {
  const { pen, width, sizes, network: { nodes } } = map;
  const { node, traffic } = columns(map, "demands");
  const isDense = rows.length > 20000;
  const filled = new Uint8Array(isDense ? (width + 42) * (map.height + 42) : 0);
  if (!isDense) rows.sort((a, b) => traffic[b] - traffic[a]);
  const colourOf = remembered(map, `demands by ${map.colour}`, () => node.map((_, demand) => demandColour(map, demand)));
  let colour = null;
  for (const demand of rows) {
    const x = screenX(map, nodes.x[node[demand]]), y = screenY(map, nodes.y[node[demand]]);
    if (isDense && filled[((y + 20) >> 1) * (width + 42) + ((x + 20) >> 1)]++) continue;
    if (colour !== colourOf[demand]) pen.fillStyle = colour = colourOf[demand];
    drawDot(pen, x, y, radiusOf(sizes.demand, traffic[demand], Math.max(0.9, sizes.line)));
  }
}

function drawOffers(map) {
  const { pen, plan, network: { offers, colours } } = map;
  const rows = visibleRows(map, "offers").filter((row) => offers.status[row] !== "forbidden");
  const byNode = new Map();
  for (const row of rows) if (!byNode.has(offers.node[row]) || offers.status[row] === "existing") byNode.set(offers.node[row], row);
  // Hollow and round the demand, which is often at the same node.
  const radius = Math.min(map.sizes.demand.radius + 1.5, roomOf(map, [...byNode.keys()]) / 3);
  const standing = [];
  for (const [node, row] of byNode) {
    if (!plan && offers.status[row] === "existing") standing.push(node);
    else drawOffer(pen, ...placeOf(map, node), radius, colours.existing);
  }
  for (const node of standing) drawSite(pen, ...placeOf(map, node), 5, { status: "existing", edge: colours.ink, colour: "white" });
}

function drawSites(map, rows) {
  const { sites } = map.plan, { colours } = map.network;
  for (const site of [...rows].sort((a, b) => sites.compute[b] - sites.compute[a])) {
    const [status, colour] = [sites.status[site], map.colour === "catchment" ? catchment(map, site) : colours.existing];
    drawSite(map.pen, ...placeOf(map, sites.node[site]), siteRadius(map, site), { status, colour, edge: colours[status], usage: sites.usage[site] });
  }
}

function drawHalos(map, places, colour, radius) {
  const links = places.filter(({ table }) => table === "links");
  strokeLinks(map, links.map(({ row }) => row), `${colour}99`, 0.8 * radius);
  for (const place of places.filter(({ table }) => table !== "links")) {
    const [x, y] = placeOf(map, nodesOf(map, place)[0]);
    if (isVisible(map, x, y)) drawRing(map.pen, x, y, Math.max(radius, place.table === "sites" ? siteRadius(map, place.row) + 4 : 0), colour, place.isShut);
  }
}

// Returns the sites at which the chosen flows end.
function drawChoice(map, { own, others }) {
  const { flows } = map.plan;
  const linksOf = (rows) => new Set(rows.flatMap((flow) => flows.links[flow]));
  const width = own.length > 200 ? 1.5 : 3;
  strokeLinks(map, linksOf(others), BACKUP, 0.7 * width, { dashes: [6, 4] });
  strokeLinks(map, linksOf(own), ROUTE, width);
  drawDemands(map, [...new Set(own.map((flow) => flows.demand[flow]))]);
  const ends = [...new Set([...own, ...others].map((flow) => flows.site[flow]))];
  drawSites(map, ends);
  return ends;
}

function drawNames(map, sites, nodes, shut) {
  const { pen, plan, layers } = map;
  const discs = sites.slice(0, 500).map((site) => [...placeOf(map, plan.sites.node[site]), siteRadius(map, site), site]);
  const label = labeller(map, [[0, 0, 48, 104], ...discs.map(([x, y, r]) => [x - r, y - r, x + r, y + r])]);
  const named = new Set();
  const write = (name, x, y, gap) => layers.names && !named.has(name) && label(name, x, y, gap) && named.add(name);
  Object.assign(pen, { font: "600 11px system-ui, sans-serif", fillStyle: map.network.colours.ink });
  if (discs.length <= (map.width * map.height) / 7000)
    for (const [x, y, radius, site] of discs.sort((a, b) => b[2] - a[2])) write(nameOf(map, "sites", site), x, y, 1.3 * radius + 3);
  pen.font = "11px system-ui, sans-serif";
  if (shut.length <= 20) for (const place of shut) write(nameOf(map, "offers", place.row), ...placeOf(map, nodesOf(map, place)[0]), 14);
  const hosts = new Set(sites.map((site) => plan.sites.node[site]));
  if (nodes.length <= (map.width * map.height) / 7000)
    for (const node of nodes) if (!hosts.has(node)) write(nameOf(map, "nodes", node), ...placeOf(map, node), 8);
  if (layers.towns && !map.hasTiles) drawTowns(map, label, named);
}

function draw(map) {
  const { pen, plan, layers, network: { colours, nodes } } = map;
  const [demands, sites, choice] = [visibleRows(map, "demands"), visibleRows(map, "sites"), chosenFlows(map)];
  const shown = rowsWhere(nodes.x, (x, node) => isVisible(map, screenX(map, x), screenY(map, nodes.y[node])));
  map.sizes = sizesFor(map, roomOf(map, shown), roomOf(map, sites.map((site) => plan.sites.node[site])));
  const isUsable = ({ table, row }) => table !== "links" || linkState(map, row) !== "forbidden";
  pen.lineJoin = "round";
  drawGround(map);
  if (layers.doubts) drawHalos(map, doubtful(map).filter(isUsable), colours.doubt, within(5 * map.sizes.line, 3, 9));
  pen.globalAlpha = choice.own.length ? 0.25 : 1;
  const areLinksOnTop = plan && map.colour === "load";
  if (!areLinksOnTop) drawLinks(map);
  pen.fillStyle = colours.unused;
  if (layers.links && shown.length < 3000) for (const node of shown) drawDot(pen, ...placeOf(map, node), 0.8 * map.sizes.line);
  if (layers.demands) drawDemands(map, demands);
  if (areLinksOnTop) drawLinks(map);
  if (plan ? layers.offers : layers.sites) drawOffers(map);
  if (plan && layers.sites) drawSites(map, sites);
  pen.globalAlpha = 1;
  const marks = marked(map);
  // Many rings would hide the sites, so they go under the selection.
  const areMany = marks.length > 40;
  if (areMany) drawHalos(map, marks, colours.mark, within(map.sizes.demand.radius + 1.5, 3, 7));
  const ends = choice.own.length ? drawChoice(map, choice) : null;
  for (const demand of plan && layers.unserved ? plan.unserved : []) {
    const [x, y] = placeOf(map, columns(map, "demands").node[demand]);
    if (isVisible(map, x, y)) drawCross(pen, x, y, within(3 * map.sizes.line, 2.5, 4.5), colours.unserved);
  }
  if (!areMany) drawHalos(map, marks, colours.mark, 11);
  if (map.chosen) drawHalos(map, [map.chosen], colours.ink, 10);
  const origins = choice.own.map((flow) => columns(map, "demands").node[plan.flows.demand[flow]]);
  drawNames(map, ends ?? (layers.sites ? sites : []), ends ? origins : shown, marks.filter(({ isShut }) => isShut));
  drawMargins(map);
}
