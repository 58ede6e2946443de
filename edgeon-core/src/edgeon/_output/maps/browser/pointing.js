// The mouse, fingers and keys.
const REACH = 8;

// The row whose distance in pixels is least and within reach, as a place; or null.
function nearest(map, table, distance) {
  let found = null, least = REACH;
  for (let row = 0, count = columns(map, table).id.length; row < count; row++) {
    const apart = distance(row);
    if (apart < least) (found = { table, row }), (least = apart);
  }
  return found;
}

function distanceToLink(map, link, x, y) {
  let least = Infinity;
  for (const part of partsOf(map, link)) {
    for (let at = 2; at < part.length; at += 2) {
      const ax = screenX(map, part[at - 2]) - x, ay = screenY(map, part[at - 1]) - y;
      const dx = screenX(map, part[at]) - x - ax, dy = screenY(map, part[at + 1]) - y - ay;
      const along = within(-(ax * dx + ay * dy) / (dx * dx + dy * dy || 1), 0, 1);
      least = Math.min(least, (ax + along * dx) ** 2 + (ay + along * dy) ** 2);
    }
  }
  return Math.sqrt(least);
}

function under(map, x, y) {
  const { plan, layers, network: { nodes, offers } } = map;
  if (!map.sizes) return null;
  const toNode = (node) => Math.sqrt((screenX(map, nodes.x[node]) - x) ** 2 + (screenY(map, nodes.y[node]) - y) ** 2);
  const demands = columns(map, "demands");
  const isDrawn = (link) => {
    const state = linkState(map, link);
    if (state === "existing") return plan && plan.links.site[link] < 0 ? layers.unused : layers.links;
    return { built: layers.built || layers.links, candidate: layers.candidates }[state];
  };
  return (
    (layers.sites && nearest(map, "sites", (row) => toNode(plan.sites.node[row]) + REACH - 2 - Math.max(3, siteRadius(map, row)))) ||
    ((plan ? layers.offers : layers.sites) && nearest(map, "offers", (row) => (offers.status[row] === "forbidden" ? REACH : 1.5 * toNode(offers.node[row])))) ||
    (layers.demands && nearest(map, "demands", (row) => toNode(demands.node[row]))) ||
    (layers.links && nearest(map, "nodes", (row) => 1.5 * toNode(row))) ||
    nearest(map, "links", (row) => (isDrawn(row) ? 2 * distanceToLink(map, row, x, y) : REACH))
  );
}

function hover(map, x, y) {
  const [place, { tooltip }] = [under(map, x, y), map];
  tooltip.hidden = !place;
  map.frame.style.cursor = place ? "pointer" : "";
  if (!place) return;
  tooltip.textContent = [`${NOUNS[place.table]}: ${nameOf(map, place.table, place.row)}`, ...factsOf(map, place)].join("\n");
  tooltip.style.left = `${Math.max(0, Math.min(x + 14, map.width - tooltip.offsetWidth - 4))}px`;
  tooltip.style.top = `${y + tooltip.offsetHeight + 18 > map.height ? y - tooltip.offsetHeight - 10 : y + 14}px`;
}

function listen(map) {
  const { frame } = map;
  const fingers = new Map();
  const pointOf = ({ clientX, clientY }) => {
    const { left, top } = frame.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  let travelled = 0;
  frame.onpointerdown = (event) => {
    if (event.button) return;
    if (!fingers.size) travelled = 0;
    fingers.set(event.pointerId, pointOf(event));
    frame.setPointerCapture(event.pointerId);
  };
  frame.onpointermove = (event) => {
    const [[x, y], last] = [pointOf(event), fingers.get(event.pointerId)];
    if (!last) return hover(map, x, y);
    map.tooltip.hidden = true;
    const other = [...fingers.values()].find((point) => point !== last);
    const from = (point) => Math.hypot(point[0] - other[0], point[1] - other[1]) || 1;
    if (other) zoom(map, from([x, y]) / from(last), ...other);
    else pan(map, x - last[0], y - last[1]);
    travelled += Math.hypot(x - last[0], y - last[1]);
    fingers.set(event.pointerId, [x, y]);
  };
  frame.onpointerup = (event) => fingers.delete(event.pointerId) && travelled < 4 && choose(map, under(map, ...pointOf(event)));
  frame.onpointercancel = (event) => fingers.delete(event.pointerId);
  frame.onpointerleave = () => (map.tooltip.hidden = true);
  const onWheel = (event) => {
    event.preventDefault();
    map.tooltip.hidden = true;
    zoom(map, Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : 0.002)), ...pointOf(event));
  };
  frame.addEventListener("wheel", onWheel, { passive: false });
  frame.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
    const factor = { "+": 1.6, "=": 1.6, "-": 1 / 1.6 }[event.key];
    if (step) pan(map, ...step);
    else if (factor) zoom(map, factor);
    else if (event.key === "Escape") choose(map, null);
    else return;
    event.preventDefault();
  };
}
