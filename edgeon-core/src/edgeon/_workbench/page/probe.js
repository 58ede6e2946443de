// Step 4: questions about a plan, pins, and two runs side by side.
import { compare, go, planAgain } from "./actions.js";
import { button, h, options, table } from "./dom.js";
import { pinList } from "./pins.js";
import { ending, noRun, progress, runTitle } from "./runs.js";
import { showMarks, showRow } from "./stage.js";
import { set, shownRun, state } from "./state.js";

let chosen = {}; // The runs to compare, until another run is shown.

function differences({ summary, figures, changes, changeCount, notes }) {
  const line = ({ kind, id, name, change, before, after, sizes }) => [
    button(name, () => showRow({ table: `${kind}s`, id }), { class: "link", title: [before, after].filter(Boolean).join(" → ") }), change,
    h("span.note", sizes),
  ];
  return [
    h("p", `${summary}.`),
    table(["", "Before", "After", "Change"], figures, 1),
    notes.map((note) => h("p.note", note)),
    changes.length > 0 && h("div.changes", table(["Site or link", "Change", "Size"], changes.map(line))),
    changeCount > changes.length && h("p.note", `And ${changeCount - changes.length} more.`),
  ];
}

function answer(found) {
  const isMarked = Object.values(state.marks?.rows ?? {}).some((ids) => ids.length);
  return h("div.answer", { "aria-live": "polite" },
    h("div.row", h("h3", found.title), button("×", () => set({ answer: null, marks: null }), { "aria-label": "Close the answer" })),
    found.isWaiting ? h("p.note", "Working it out…") : (found.lines?.map((line) => h("p", line)) ?? differences(found)),
    isMarked && button("Zoom to the ringed places", () => showMarks(state.marks.rows, state.marks.label)));
}

function comparer(run) {
  const planned = state.study.runs.filter((own) => own.figures && own.state !== "running");
  if (planned.length < 2) return h("p.note.alone", "With a second plan, you can compare the two here.");
  const numbers = planned.map(({ number }) => number);
  const after = numbers.includes(run.number) ? run.number : numbers.at(-1);
  const before = [run.earlier, ...numbers.filter((own) => own < after).reverse(), ...numbers].find((own) => own !== after && numbers.includes(own));
  const key = `${run.number} ${numbers}`;
  if (chosen.key !== key) chosen = { key, before, after };
  const side = (name, title) =>
    h("label.row", h("span.side", title), h("select", { value: chosen[name], onchange: ({ target }) => (chosen[name] = Number(target.value)) }, options(planned.map((own) => [own.number, runTitle(own)]))));
  const onclick = () => {
    chosen.key = `${chosen.after} ${numbers}`;
    compare(chosen.before, chosen.after);
  };
  return h("div.compare", h("h3", "Compare two runs"), side("before", "Before"), side("after", "After"), button("Compare", onclick));
}

export function probeStep() {
  const run = shownRun();
  if (!run) return noRun("Probe");
  const { open, close } = run.question;
  const isIdle = !state.study.live && run.figures;
  return {
    body: [
      h("h2", `Probe run ${run.number}`),
      state.study.live ? progress() : ending(),
      run.figures && !state.answer && h("p.hint", "Choose a site, link or demand on the map or in its list. Ask why it is so or what its failure does, or pin a site: a pin plans again from this plan."),
      state.answer && answer(state.answer),
      pinList(state.view?.network ?? state.reading?.network),
      comparer(run),
    ],
    foot: isIdle && [button("Next: keep", () => go("keep"), { class: "primary" }), !run.question.years && button("Improve this plan", () => planAgain({ open, close }))],
  };
}
