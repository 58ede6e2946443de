// Step 3: the search as it goes, and how it ended.
import { go } from "./actions.js";
import { button, h, prose, section, table } from "./dom.js";
import { figureText } from "./figures.js";
import { pinList } from "./pins.js";
import { ending, noRun, progress, sentence } from "./runs.js";
import { shownRun, shownView, state } from "./state.js";

// Points are seconds, the best plan's figure and the bound. A first bound far off would flatten the rest.
function chart(history, now) {
  const points = history.filter(([, best]) => best !== null);
  if (!points.length) return null;
  const values = [...points.map(([, best]) => best), points.at(-1)[2] ?? points[0][1]];
  const margin = (Math.max(...values) - Math.min(...values)) * 0.15 || 1;
  const [low, high, began] = [Math.min(...values) - margin, Math.max(...values) + margin, points[0][0]];
  const x = (seconds) => (100 * (seconds - began)) / (now - began || 1);
  const line = (column) => {
    const steps = points.filter((point) => point[column] !== null).map((point) => [x(point[0]), (100 * (high - point[column])) / (high - low)]);
    return steps.map(([across, down], at) => (at ? `H${across}V${down}` : `M${across} ${down}`)).join("") + (steps.length ? "H100" : "");
  };
  return h("figure", h("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none", role: "img", "aria-label": "The best plan and the proven limit over time" },
    h("path", { d: line(1) }), h("path.bound", { d: line(2) })),
    h("figcaption.note", h("span", `${began.toFixed(0)} s`), h("span", "best so far; dashed, the proven limit"), h("span", `${now.toFixed(0)} s`)));
}

function asked({ question, files, plugins, earlier }) {
  const { Years: ofYears, ...others } = state.forms.groups;
  const fields = [...Object.values(others).flat(), ...ofYears.filter(({ key }) => (key === "year") !== Boolean(question.years))];
  const given = fields.map((field) => [field, field.table ? question[field.table][field.key] : question[field.key]]).filter(([, value]) => value != null);
  const aim = question.years ? "least discounted total" : (state.forms.objectives[question.objective] ?? question.objective).replace(/: coverage:.*/, "");
  const rows = [
    ["Files", files.join(", ")], ["Objective", sentence(aim)],
    ...given.map(([{ title, unit, kind }, value]) => [title, `${kind === "number" ? figureText(value) : kind === "flag" ? { true: "yes", false: "no" }[value] ?? value : value} ${unit === "money" ? "" : unit}`]),
    ...(plugins.length ? [["Plugins", plugins.join(", ")], ...Object.entries(question.param)] : []),
    ...(earlier ? [["Began from", `run ${earlier}`]] : []),
  ];
  return table(["What was asked", ""], rows);
}

function schedule(years) {
  const columns = ["Period", "Spending", "Sites", "Usage", "Headroom"];
  return table(columns, years.map((year) => columns.map((name) => year[name])), 1);
}

export function watchStep() {
  const [run, view, { live }] = [shownRun(), shownView(), state.study];
  if (!run) return noRun("Watch");
  const warnings = [...new Set([...(run.warnings ?? []), ...(view?.warnings ?? [])])];
  const isRunning = run.state === "running" && live;
  return {
    body: [
      h("h2", `Run ${run.number}`),
      isRunning ? progress() : ending(),
      chart((isRunning ? live : run).history ?? [], (isRunning ? live : run).seconds ?? 0),
      view?.years && schedule(view.years),
      asked(run),
      pinList(view?.network ?? state.reading?.network),
      warnings.length > 0 && section("Warnings", { open: innerWidth > 820, badge: String(warnings.length) }, warnings.map((text) => h("div.warning", h("p", prose(text))))),
      !isRunning && view?.notes.length > 0 && section("Notes of the search", { badge: String(view.notes.length) }, view.notes.map((text) => h("p.assumed", prose(text)))),
    ],
    foot: run.figures && button("Next: probe", () => go("probe"), { class: "primary" }),
  };
}
