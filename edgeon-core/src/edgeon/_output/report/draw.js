// Painting the map. Links of one colour are one path, which keeps a national network quick.
const canvas = document.getElementById("map");
const pen = canvas.getContext("2d");
const size = { width: 0, height: 0 };
const screenX = (x) => (x - view.x) * view.scale + size.width / 2;
const screenY = (y) => (view.y - y) * view.scale + size.height / 2;
const placeOf = (node) => [screenX(nodes.x[node]), screenY(nodes.y[node])];
const isVisible = ([x, y]) => x > -9 && y > -9 && x < size.width + 9 && y < size.height + 9;
const ROUTE = "#0072b2";
const BACKUP = "#e69f00";

function stroke(rows, colour, width, dashes = []) {
  pen.beginPath();
  for (const link of rows) {
    const [[ax, ay], [bx, by]] = [placeOf(links.a[link]), placeOf(links.b[link])];
    const bends = links.bends[link] ?? [];
    if (!bends.length && (Math.max(ax, bx) < 0 || Math.min(ax, bx) > size.width)) continue;
    if (!bends.length && (Math.max(ay, by) < 0 || Math.min(ay, by) > size.height)) continue;
    pen.moveTo(ax, ay);
    for (let at = 0; at < bends.length; at += 2) pen.lineTo(screenX(bends[at]), screenY(bends[at + 1]));
    pen.lineTo(bx, by);
  }
  Object.assign(pen, { strokeStyle: colour, lineWidth: width }).setLineDash(dashes);
  pen.stroke();
  pen.setLineDash([]);
}

function drawOutlines() {
  pen.beginPath();
  for (const steps of outlines) {
    for (let at = 0, x = 0, y = 0; at < steps.length; at += 2) {
      x += steps[at];
      y += steps[at + 1];
      pen[at ? "lineTo" : "moveTo"](screenX(x), screenY(y));
    }
  }
  Object.assign(pen, { strokeStyle: colours.outline, lineWidth: 1 }).stroke();
}

function drawDots(rows, colour, side) {
  pen.fillStyle = colour;
  for (const [x, y] of rows.map(placeOf)) pen.fillRect(x - side / 2, y - side / 2, side, side);
}

function drawSite(site, radius) {
  const [x, y] = placeOf(sites.node[site]);
  pen.beginPath();
  if (sites.status[site] === "existing") pen.rect(x - radius, y - radius, 2 * radius, 2 * radius);
  else pen.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(pen, { fillStyle: colours[sites.status[site]], strokeStyle: "white", lineWidth: 1 });
  pen.fill();
  if (radius > 2.5) pen.stroke();
}

// A name is drawn only where it covers no other name and no site.
function drawNames(rows, marked) {
  Object.assign(pen, { font: "11px system-ui, sans-serif", lineWidth: 3, lineJoin: "round" });
  Object.assign(pen, { fillStyle: "#1f2933", strokeStyle: "white" });
  const taken = marked.map(placeOf).map(([x, y]) => [x - 4, y - 4, x + 4, y + 4]);
  const isFree = (box) =>
    taken.every((b) => b[0] > box[2] || b[2] < box[0] || b[1] > box[3] || b[3] < box[1]);
  for (const node of new Set(rows)) {
    const [name, [x, y]] = [nodes.name[node].slice(0, 28), placeOf(node)];
    const width = pen.measureText(name).width;
    const left = [x + 8, x - 8 - width].find(
      (at) => at > 0 && at + width < size.width && isFree([at, y - 7, at + width, y + 7]),
    );
    if (left === undefined) continue;
    taken.push([left, y - 7, left + width, y + 7]);
    pen.strokeText(name, left, y + 4);
    pen.fillText(name, left, y + 4);
  }
}

function drawScale() {
  const most = (130 / view.scale) * kmPerUnit;
  const power = 10 ** Math.floor(Math.log10(most));
  const km = power * [5, 2, 1].find((step) => step * power <= most * 1.000001);
  Object.assign(pen, { fillStyle: "#52606d", font: "11px system-ui, sans-serif" });
  pen.fillRect(12, size.height - 12, (km / kmPerUnit) * view.scale, 2);
  pen.fillText(`${number(km)} km`, 12, size.height - 17);
}

function drawChoice(radius) {
  const { own, others } = chosenFlows();
  const linksOf = (rows) => new Set(rows.flatMap((flow) => flows.links[flow]));
  stroke(linksOf(own), ROUTE, 4);
  stroke(linksOf(others), BACKUP, 2.5, [6, 4]);
  const origins = own.map((flow) => demands.node[flows.demand[flow]]);
  const ends = [...own, ...others].map((flow) => flows.site[flow]);
  drawDots(origins, "#1f2933", 6);
  for (const site of ends) drawSite(site, Math.max(radius, 5));
  if (view.site !== null) drawSite(view.site, 8);
  const hosts = [view.site ?? [], ends].flat().map((site) => sites.node[site]);
  drawNames([...hosts, ...origins].slice(0, 200), hosts);
}

function draw() {
  pen.clearRect(0, 0, size.width, size.height);
  const shownNodes = [...nodes.x.keys()].filter((node) => isVisible(placeOf(node)));
  const shownSites = [...sites.node.keys()].filter((site) => isVisible(placeOf(sites.node[site])));
  const thin = Math.min(1, Math.max(0.35, 22 / Math.sqrt(shownNodes.length + 1)));
  const radius = Math.min(5.5, Math.max(1.6, 60 / Math.sqrt(shownSites.length + 1)));
  const hasChoice = view.site !== null || view.demand !== null;
  drawOutlines();
  pen.globalAlpha = hasChoice ? 0.3 : 1;
  linksByLoad.forEach((rows, load) => {
    stroke(rows, [colours.unused, ...colours.load][load], Math.max(0.7, thin * (1 + 0.6 * load)));
  });
  drawDots(shownNodes, "#6b7280", 3 * thin);
  for (const site of shownSites) drawSite(site, radius);
  pen.globalAlpha = 1;
  for (const [x, y] of demands.node.filter((_, demand) => demands.unserved[demand]).map(placeOf)) {
    Object.assign(pen, { fillStyle: "#cc79a7", font: "bold 16px sans-serif" });
    pen.fillText("×", x - 5, y + 5);
  }
  const hosts = shownSites.map((site) => sites.node[site]);
  if (hasChoice) drawChoice(radius);
  else if (hosts.length <= 120) drawNames([...hosts, ...(shownNodes.length < 60 ? shownNodes : [])], hosts);
  if (kmPerUnit) drawScale();
}

let isDrawPending = false;
function redraw() {
  if (isDrawPending) return;
  isDrawPending = true;
  requestAnimationFrame(() => {
    isDrawPending = false;
    draw();
  });
}
