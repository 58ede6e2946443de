// The legend, and the switches above the map.
const COLOURINGS = { catchment: "Catchment", delay: "Delay against its limit", load: "Link load" };
const FIRST_LAYERS = {
  sites: true, offers: false, demands: true, unserved: true, links: true, built: true, unused: true,
  candidates: true, doubts: true, names: true, towns: true, land: true,
};

// The titles of the layers in which this network and plan have something to show.
function layerTitles(map) {
  const { plan, network: { world, doubts } } = map;
  const titles = {
    sites: plan ? "Open sites" : "Sites",
    offers: plan && "Sites on offer",
    demands: "Demands",
    unserved: plan?.unserved.length && "Demands not fully served",
    links: plan ? "Links in use" : "Links",
    built: plan?.built.length && "Links to build",
    unused: plan && linkGroups(map).has("existing") && "Unused links",
    candidates: linkGroups(map).has("candidate") && "Candidate links",
    doubts: doubts.length && "Doubtful rows",
    names: "Names",
    towns: world && "Towns",
    land: world && "Land and borders",
  };
  return Object.fromEntries(Object.entries(titles).filter(([, title]) => title));
}

function fillSwitches(map) {
  map.colouring.parentElement.hidden = !map.plan;
  map.colouring.value = map.colour;
  const titles = Object.entries(layerTitles(map));
  // Made again only if they differ, so that a live plan does not take the focus away.
  if (map.switches.textContent !== titles.map(([, title]) => title).join("")) {
    const onchange = ({ target }) => show(map, { layers: { [target.name]: target.checked } });
    map.switches.replaceChildren(
      ...titles.map(([name, title]) => element("label", {}, element("input", { type: "checkbox", name, onchange }), title)),
    );
  }
  for (const box of map.switches.querySelectorAll("input")) box.checked = map.layers[box.name];
}

function key(text, drawSymbol, side = 18) {
  const canvas = element("canvas", { width: 2 * side, height: 2 * side });
  canvas.style.width = canvas.style.height = `${side}px`;
  const pen = canvas.getContext("2d");
  pen.setTransform(2, 0, 0, 2, side, side);
  drawSymbol(pen);
  return element("span", {}, canvas, text);
}

const dotKey = (text, colour, radius = 5) => key(text, (pen) => drawDot(Object.assign(pen, { fillStyle: colour }), 0, 0, radius));
const lineKey = (text, colour, width, dash = 18) =>
  key(text, (pen) => {
    for (let x = -9; x < 9; x += dash + 3) Object.assign(pen, { fillStyle: colour }).fillRect(x, -width / 2, dash, width);
  });
const siteKey = (map, text, status, usage, radius = 6) => {
  const { colours } = map.network;
  const look = { status, usage, edge: colours[status] ?? colours.existing, colour: usage ? colours.existing : "white" };
  return key(text, (pen) => drawSite(pen, 0, 0, radius, look), Math.max(18, 2 * radius + 3));
};
const keyGroup = (title, ...keys) =>
  keys.some(Boolean) ? element("div", {}, title && element("b", {}, title), ...keys.filter(Boolean)) : "";

function colourKeys(map) {
  const { plan, network: { colours, delayEdges } } = map;
  const { own, others } = chosenFlows(map);
  const dashed = others.every((flow) => isStandby(map, flow)) ? "their standbys" : "the same demands' backups and other shares";
  if (own.length) return keyGroup("Selection", lineKey("routes", ROUTE, 3), others.length && lineKey(dashed, BACKUP, 2, 5));
  if (map.colour === "load")
    return keyGroup(plan.links.legend.title, ...plan.links.legend.labels.map((text, at) => lineKey(text, colours.load[at], 2 + at / 2)));
  if (map.colour === "delay") {
    const texts = [...delayEdges, 1].map((edge, at) => `${100 * (delayEdges[at - 1] ?? 0)}–${percent(edge)}`);
    return keyGroup("Slowest route, of its limit", ...texts.map((text, at) => dotKey(text, colours.delay[at])));
  }
  const stripes = (pen) => [0, 1, 2].forEach((at) => Object.assign(pen, { fillStyle: colours.catchments[at] }).fillRect(6 * at - 9, -4, 6, 8));
  return keyGroup("Colour", key("by serving site", stripes));
}

function fillLegend(map) {
  const { plan, network: { colours, offers } } = map;
  const titles = layerTitles(map);
  const has = (layer) => titles[layer] && map.layers[layer];
  const statuses = ["new", "enlarged", "existing"].filter((status) => has("sites") && (plan?.sites ?? offers).status.includes(status));
  map.legend.replaceChildren(
    keyGroup(
      "Sites",
      ...statuses.map((status) => siteKey(map, status, status, 0)),
      has(plan ? "offers" : "sites") && key("on offer", (pen) => drawOffer(pen, 0, 0, 6, colours.existing)),
      plan && has("sites") && siteKey(map, "75% used", "new", 0.75, 7),
    ),
    map.sizeKeys,
    plan ? colourKeys(map) : "",
    keyGroup(
      "Links",
      !plan && has("links") && lineKey("existing", colours.network, 1.5),
      has("built") && lineKey("to build", colours.built, 5),
      has("unused") && lineKey("unused", colours.unused, 1),
      has("candidates") && lineKey(plan ? "candidate, not built" : "candidate", colours.candidate, 1, 3),
    ),
    keyGroup(
      "",
      has("unserved") && key("not fully served", (pen) => drawCross(pen, 0, 0, 4.5, colours.unserved)),
      has("doubts") && key("doubtful input", (pen) => drawRing(pen, 0, 0, 6, colours.doubt)),
      ...[false, true].map((isShut) => marked(map).some((place) => place.isShut === isShut) &&
        key(map.markLabel.toLowerCase() + (isShut ? ", not open" : ""), (pen) => drawRing(pen, 0, 0, 7, colours.mark, isShut))),
    ),
  );
}

// Symbols change size with the zoom, and so do their keys.
function showSizes(map) {
  const { site, demand } = map.sizes;
  const shares = ({ radius }) => (radius > 3 ? [1 / 4, 1] : [1]);
  const hasSites = map.layers.sites && columns(map, "sites").id.length;
  const hasDemands = map.layers.demands && columns(map, "demands").id.length;
  map.sizeKeys.replaceChildren(
    hasSites ? keyGroup("Capacity, compute units", ...shares(site).map((of) => siteKey(map, number(of * site.most), "new", 0, site.radius * of ** 0.5))) : "",
    hasDemands ? keyGroup("Demand, Mbit/s", ...shares(demand).map((of) => dotKey(number(of * demand.most), map.network.colours[map.plan ? "existing" : "demand"], demand.radius * of ** 0.5))) : "",
  );
}
