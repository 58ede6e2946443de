// The map, with the headline above it and the buttons of the selected row.
import { go, probe } from "./actions.js";
import { button, h, patch } from "./dom.js";
import { pinButtons } from "./pins.js";
import { isOfARun, set, shownRun, shownView, state } from "./state.js";

const part = (id) => document.getElementById(id);
let map = null, drawn = {};

// Until a run has a plan of its own, that of the run which it began from stays on the map.
function wanted() {
  const { reading, view, year, study } = state;
  const network = study.files.length ? reading?.network : undefined;
  if (!isOfARun()) return { network, plan: null };
  const run = shownRun();
  const isStandIn = run.state !== "failed" && view?.run === run.earlier && (run.state === "running" || run.figures);
  if (view && (view.run === run.number || isStandIn)) return { network: view.network, plan: view.plans[year] ?? null };
  return { network: [reading, view].find((known) => known?.key === run.networkKey)?.network, plan: null };
}

function drawMap({ network, plan }) {
  part("map").hidden = !network;
  if (network && network !== drawn.network) {
    const isSameGround = network.key === drawn.network?.key && network.kmPerUnit === drawn.network.kmPerUnit;
    const place = isSameGround && map.view();
    map?.destroy();
    // For tests, and for whoever scripts the page.
    globalThis.map = map = EdgeonMap.mount(part("map"), { network, plan, onSelect: (selected) => set({ selected }) });
    if (place) map.setView(place);
    map.select(isSameGround ? state.selected : null);
    [state.selected, drawn] = [map.selected(), { network, plan }];
  }
  if (!network) return;
  if (plan !== drawn.plan) map.setPlan((drawn.plan = plan));
  if (state.marks !== drawn.marks) map.mark((drawn.marks = state.marks)?.rows, { label: state.marks?.label, fit: state.marks?.fit });
  if (!state.selected && map.selected()) map.select(null);
  const hadFocus = map.slot.contains(document.activeElement);
  patch(map.slot, state.selected && h("div.buttons", rowButtons(network, plan, state.selected)));
  if (hadFocus && (document.activeElement.disabled || !map.slot.contains(document.activeElement))) map.slot.querySelector("button:enabled")?.focus();
}

function rowButtons(network, plan, row) {
  const isSite = row.table === "sites";
  const link = row.table === "links" ? network.links.id.indexOf(row.id) : -1;
  const isAsked = isSite || row.table === "demands" || network.links.status[link] === "candidate";
  const canFail = isSite ? plan?.sites.id.includes(row.id) : row.table !== "demands";
  const disabled = !shownView() || shownRun().state === "running";
  return [
    plan && isAsked && button("Why?", () => probe("why", row), { key: "why", disabled: disabled || Boolean(state.study.live) }),
    plan && canFail && button("If it fails", () => probe("failure", row), { key: "failure", disabled }),
    isSite && pinButtons(network, row.id),
  ];
}

export function showRow(row) {
  map.select(row, { fit: true });
  set({ selected: map.selected() });
}

export function showMarks(rows, label) {
  set({ marks: { rows, label, fit: true } });
  part("map").scrollIntoView({ block: "nearest" });
}

function years({ years }) {
  const year = years[state.year];
  const slider = h("input", { type: "range", min: 0, max: years.length - 1, value: state.year, "aria-label": "Year", "aria-valuetext": year.Period,
    oninput: ({ target }) => set({ year: target.valueAsNumber, answer: null, marks: null }) });
  const facts = `${year.Sites} ${year.Sites === "1" ? "site" : "sites"}, spending ${year.Spending}: ${year.Open} to open, ${year.Enlarge} to enlarge, ${year.Lay} to lay`;
  return h("div.years", h("b", `Year ${year.Period}`), slider, h("span", facts));
}

function headline() {
  const view = isOfARun() && wanted().plan && state.view;
  const tile = ({ key, title, value, remark }) => h("div", { key, "data-figure": key, title: remark }, h("dt", title), h("dd", value), h("dd.note", remark));
  // The panel has the gap of a running search, which moves on while its plan stays.
  const left = ["aim", ...(shownRun()?.state === "running" ? ["gap"] : [])];
  return view && [h("dl", { key: "figures", class: view.run === state.run ? "figures" : "figures stale" }, view.figures.filter(({ key }) => !left.includes(key)).map(tile)), view.years && years(view)];
}

function placeholder() {
  if (state.busy.size) return h("p", "Reading…");
  if (isOfARun()) return h("p", "This run has no network to show.");
  if (!state.study.files.length) return h("p", "Drop your network's files anywhere on this page, and it appears here.");
  return h("p", "The map appears once the files can be read. ", state.step !== "load" && button("See why", () => go("load")));
}

export function drawStage() {
  const shown = wanted();
  patch(part("headline"), headline());
  part("empty").hidden = Boolean(shown.network);
  patch(part("empty"), !shown.network && placeholder());
  drawMap(shown);
}
