// Panning, zooming, hovering and choosing.
const tooltip = document.getElementById("tooltip");
const REACH = 9;

function fit(rows, margin) {
  const range = (axis) =>
    rows.reduce(([low, high], n) => [Math.min(low, axis[n]), Math.max(high, axis[n])], [1 / 0, -1 / 0]);
  const [[left, right], [bottom, top]] = [range(nodes.x), range(nodes.y)];
  const scale = Math.min(size.width / (right - left), size.height / (top - bottom)) / margin;
  if (Number.isFinite(scale)) view.scale = scale;
  Object.assign(view, { x: (left + right) / 2, y: (bottom + top) / 2 });
  redraw();
}

function fitAll() {
  view.scale = 0.001;
  fit([...nodes.x.keys()], 1.1);
  view.fitScale = view.scale;
}

function zoom(factor, x = size.width / 2, y = size.height / 2) {
  const scale = Math.min(Math.max(view.scale * factor, view.fitScale / 40), 20);
  view.x += (x - size.width / 2) * (1 / view.scale - 1 / scale);
  view.y -= (y - size.height / 2) * (1 / view.scale - 1 / scale);
  view.scale = scale;
  redraw();
}

function pan(right, down) {
  view.x -= right / view.scale;
  view.y += down / view.scale;
  redraw();
}

function choose({ site = null, demand = null }, shouldFit) {
  Object.assign(view, { site, demand });
  const { own, others } = chosenFlows();
  const ends = [...own, ...others].flatMap((f) => [demands.node[flows.demand[f]], sites.node[flows.site[f]]]);
  if (site !== null) ends.push(sites.node[site]);
  if (demand !== null) ends.push(demands.node[demand]);
  if (shouldFit && ends.length) fit(ends, 1.6);
  fillPanel();
  redraw();
}

// The row of `count` whose distance in pixels is least and within reach, or null.
function nearest(count, distance) {
  let [found, least] = [null, REACH];
  for (let row = 0; row < count; row++) {
    const apart = distance(row);
    if (apart < least) [found, least] = [row, apart];
  }
  return found;
}

function under(x, y) {
  const toNode = (node) => Math.hypot(screenX(nodes.x[node]) - x, screenY(nodes.y[node]) - y);
  const toLink = (link) => {
    const [[ax, ay], [bx, by]] = [placeOf(links.a[link]), placeOf(links.b[link])];
    const along = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2);
    const at = Math.min(1, Math.max(0, along));
    return 2 * Math.hypot(ax + at * (bx - ax) - x, ay + at * (by - ay) - y);
  };
  const site = nearest(sites.node.length, (row) => toNode(sites.node[row]));
  const node = site === null ? nearest(nodes.x.length, toNode) : sites.node[site];
  return { site, node, link: node === null ? nearest(links.a.length, toLink) : null };
}

function describe({ site, node, link }) {
  if (site !== null) {
    const served = new Set(flowsOfSite[site].map((flow) => flows.demand[flow])).size;
    return `Site ${sites.site[site]} at ${nodes.name[node]}\n${percent(sites.usage[site])} used; demands: ${served}`;
  }
  if (node !== null) return `${nodes.name[node]} (${nodes.kind[node]})\nDemands: ${demandsAtNode[node].length}`;
  if (link === null) return "";
  const [a, b] = [nodes.name[links.a[link]], nodes.name[links.b[link]]];
  const of = links.bandwidth[link] === null ? "" : ` of ${number(links.bandwidth[link])}`;
  return [
    `Link ${links.link[link]}, ${number(links.delay_ms[link])} ms`,
    `${a} → ${b}: ${number(links.load_a_to_b[link])}${of}`,
    `${b} → ${a}: ${number(links.load_b_to_a[link])}${of}`,
  ].join("\n");
}

function hover(x, y) {
  const found = under(x, y);
  tooltip.textContent = describe(found);
  tooltip.hidden = !tooltip.textContent;
  tooltip.style.left = `${Math.max(0, Math.min(x + 14, size.width - tooltip.offsetWidth - 4))}px`;
  tooltip.style.top = `${y > size.height - 90 ? y - tooltip.offsetHeight - 10 : y + 14}px`;
  canvas.style.cursor = found.site === null ? "grab" : "pointer";
}

let drag = null;
canvas.addEventListener("pointerdown", (event) => {
  drag = { x: event.offsetX, y: event.offsetY, travelled: 0 };
  canvas.setPointerCapture(event.pointerId);
});
canvas.addEventListener("pointermove", ({ offsetX: x, offsetY: y }) => {
  if (!drag) return hover(x, y);
  tooltip.hidden = true;
  pan(x - drag.x, y - drag.y);
  drag = { x, y, travelled: drag.travelled + Math.hypot(x - drag.x, y - drag.y) };
});
canvas.addEventListener("pointerup", (event) => {
  if (drag && drag.travelled < 4) {
    const { site, node } = under(event.offsetX, event.offsetY);
    choose(site === null ? { demand: demandsAtNode[node]?.[0] } : { site }, false);
  }
  drag = null;
});
canvas.addEventListener("pointerleave", () => (tooltip.hidden = true));
canvas.addEventListener(
  "wheel",
  (event) => {
    event.preventDefault();
    zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : 0.002)), event.offsetX, event.offsetY);
  },
  { passive: false },
);
canvas.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
  const factor = { "+": 1.6, "=": 1.6, "-": 1 / 1.6 }[event.key];
  if (step) pan(...step);
  else if (factor) zoom(factor);
  else if (event.key === "Escape") choose({}, false);
  else return;
  event.preventDefault();
});
document.getElementById("zoom-in").addEventListener("click", () => zoom(1.6));
document.getElementById("zoom-out").addEventListener("click", () => zoom(1 / 1.6));
document.getElementById("fit").addEventListener("click", fitAll);
finder.addEventListener("input", () => choose({}, false));

function resize() {
  const isFirst = !size.width;
  Object.assign(size, { width: canvas.clientWidth, height: canvas.clientHeight });
  Object.assign(canvas, { width: size.width * devicePixelRatio, height: size.height * devicePixelRatio });
  pen.scale(devicePixelRatio, devicePixelRatio);
  if (isFirst) {
    fitAll();
    const far = new Set(outliers);
    fit([...nodes.x.keys()].filter((node) => !far.has(node)), 1.1);
  }
  draw();
}

fillPanel();
resize();
new ResizeObserver(resize).observe(canvas);
