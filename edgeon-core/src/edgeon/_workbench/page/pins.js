// Pins on sites. A pin names a site, or a node and so any of its sizes.
import { ask, planAgain } from "./actions.js";
import { button, chip, h } from "./dom.js";
import { isOfARun, shownRun, state } from "./state.js";

const current = () => (isOfARun() ? shownRun().question : state.question);

// On a run it plans again at once. Before one, it goes into the question.
const setPins = (pins) => (isOfARun() ? planAgain(pins) : ask((question) => Object.assign(question, pins)));

function place({ offers, nodes }, id) {
  const row = offers.id.indexOf(id);
  const sites = offers.id.flatMap((own, at) => (offers.node[at] === offers.node[row] ? [{ id: own, status: offers.status[at] }] : []));
  const node = nodes.id[offers.node[row]];
  // A site's id would win over that of the node.
  return { sites, status: offers.status[row], node: offers.id.includes(node) ? null : node };
}

export function pinButtons(network, id) {
  const { sites, status, node } = place(network, id);
  const isHere = (pin) => pin === node || sites.some((site) => site.id === pin);
  const { open, close } = current();
  const others = { open: open.filter((pin) => !isHere(pin)), close: close.filter((pin) => !isHere(pin)) };
  const adding = (fate, ids) => () => setPins({ ...others, [fate]: [...others[fate], ...ids] });
  const sizes = sites.filter((site) => site.status !== "existing").map((site) => site.id);
  const everySize = status === "existing" ? [id] : node && sizes.length === sites.length && sizes.length > 1 ? [node] : sizes;
  const notThisSize = () => setPins({ open: open.filter((pin) => pin !== id), close: [...close, id] });
  const isClosed = close.includes(id) || close.includes(node);
  return [
    !open.includes(id) && status !== "forbidden" && button("Pin open", adding("open", [id]), { key: "open" }),
    !isClosed && status !== "forbidden" && button("Pin closed", adding("close", everySize), { key: "close", title: "No site here, in any size" }),
    !isClosed && status === "candidate" && sizes.length > 1 && button("Not this size", notThisSize, { key: "size" }),
    [...open, ...close].some(isHere) && button("Unpin", () => setPins(others), { key: "unpin" }),
  ];
}

function nameOf(network, pin) {
  const { offers, nodes } = network ?? {};
  const row = offers?.id.indexOf(pin) ?? -1;
  if (row < 0) return nodes?.name[nodes.id.indexOf(pin)] ?? pin;
  const hasSizes = offers.name[row] && offers.node.filter((node) => node === offers.node[row]).length > 1;
  return (offers.name[row] ?? pin) + (hasSizes ? ` (${offers.compute[row].toLocaleString("en")} compute)` : "");
}

export function pinList(network) {
  const { open, close } = current();
  const lifting = (pin) => () => setPins({ open: open.filter((own) => own !== pin), close: close.filter((own) => own !== pin) });
  const chips = (pins, fate) => pins.map((pin) => chip(`${nameOf(network, pin)}: ${fate}`, lifting(pin)));
  return open.length + close.length > 0 && h("div.pins", h("h3", "Pins"), h("ul.chips", chips(open, "open"), chips(close, "closed")));
}
