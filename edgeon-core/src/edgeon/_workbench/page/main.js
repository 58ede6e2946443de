// The frame: the five steps, the choice of run, and dropping files.
import { adopt, go, refresh, upload } from "./actions.js";
import { askStep } from "./ask.js";
import { button, h, options, patch } from "./dom.js";
import { keepStep } from "./keep.js";
import { loadStep } from "./load.js";
import { probeStep } from "./probe.js";
import { runTitle, sentence } from "./runs.js";
import { doing, fetched } from "./server.js";
import { drawStage } from "./stage.js";
import { STEPS, isOfARun, onChange, set, state } from "./state.js";
import { watchStep } from "./watch.js";

const PANELS = { load: loadStep, ask: askStep, watch: watchStep, probe: probeStep, keep: keepStep };
const part = (id) => document.getElementById(id);

function top() {
  const { study, step, reading } = state;
  const doubts = study.files.length && reading ? reading.warnings.length + reading.errorCount : 0;
  const badges = { load: doubts > 0 && h("span.count", { title: "Warnings and errors" }, doubts), watch: study.live?.run && h("span.pulse", { title: "A search is running" }) };
  const tab = (name, at) => button([h("span.number", at + 1), ` ${sentence(name)}`, badges[name]], () => go(name), { key: name, "data-step": name, "aria-current": name === step && "step" });
  return [
    h("h1", "EdgeON"),
    h("nav", { "aria-label": "Steps" }, STEPS.map(tab)),
    button("Skip to the map's list", () => document.querySelector(".em-finder")?.focus(), { class: "skip" }),
    h("span.busy", { role: "status" }, [...state.busy.values()].filter(Boolean).slice(-1).map((what) => `${what}…`)),
    isOfARun() && h("select", { "aria-label": "The run that is shown", value: state.run, onchange: ({ target }) => go(step, Number(target.value)) }, options(study.runs.map((run) => [run.number, runTitle(run)]))),
  ];
}

function drawStep() {
  const [host, { body, foot }] = [part("step"), PANELS[state.step]()];
  const hadFocus = host.contains(document.activeElement);
  patch(host, [h("div.body", { key: state.step, tabindex: -1 }, body), foot && h("div.foot", { key: `foot of ${state.step}` }, foot)]);
  // The keyboard goes on from the top of the panel if its button has gone.
  if (hadFocus && !host.contains(document.activeElement)) host.firstChild.focus({ preventScroll: true });
}

let isDrawing = false;

function draw() {
  // Removing a field makes it report its change, and the map reports a lost selection.
  if (isDrawing) return queueMicrotask(draw);
  isDrawing = true;
  try {
    patch(part("alerts"), state.error && h("div.error.row", h("p", state.error), button("×", () => set({ error: null }), { "aria-label": "Dismiss" })));
    if (!state.study) return;
    document.body.dataset.step = state.step;
    patch(part("top"), top());
    drawStep();
    drawStage();
    const address = `#${state.step}${isOfARun() ? `/${state.run}` : ""}`;
    if (location.hash !== address) history.replaceState(null, "", address);
  } finally {
    isDrawing = false;
  }
}

addEventListener("focus", () => state.study && refresh());
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  upload([...event.dataTransfer.files]);
});

onChange(draw);
doing("", async () => {
  const [forms, study] = await Promise.all([fetched("forms"), fetched("study")]);
  const [step, run] = location.hash.slice(1).split("/");
  Object.assign(state, { forms, step: STEPS.includes(step) ? step : study.runs.length ? "watch" : "load", run: Number(run) });
  adopt(study);
});
