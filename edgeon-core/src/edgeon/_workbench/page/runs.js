// Runs in words, and the state of the search, which several steps show.
import { go, stop } from "./actions.js";
import { button, h, prose } from "./dom.js";
import { showMarks } from "./stage.js";
import { shownRun, state } from "./state.js";

const STAGES = {
  starting: "Starting",
  compiling: "Compiling the search: about a minute, once after installing",
  interrupted: "Stopping",
};
const ENDINGS = { done: "Done", stopped: "Stopped", "cut short": "Cut short", failed: "Failed", "no plan": "No plan", running: "Searching" };
export const sentence = (text) => text[0].toUpperCase() + text.slice(1);

export function runTitle({ number, figures, state: ending, question }) {
  const value = (key) => figures?.find((figure) => figure.key === key)?.value;
  const pins = question.open.length + question.close.length;
  const facts = [
    value("aim"), value("cost") ?? value("total"), value("sites") && `${value("sites")} ${value("sites") === "1" ? "site" : "sites"}`, question.years && `${question.years} years`,
    pins && `${pins} pinned`, ending !== "done" && ENDINGS[ending].toLowerCase(),
  ];
  return `Run ${number}: ${facts.filter(Boolean).join(", ")}`;
}

export function progress() {
  const { stage, stopping, fraction, seconds, figures } = state.study.live;
  const line = (title, key) => h("div", h("dt", title), h("dd", { "data-live": key }, figures?.[key] ?? "–"));
  return h("div.progress",
    h("div.row", h("b", stopping ? "Stopping" : (STAGES[stage] ?? sentence(stage))), h("span.note", seconds ? `${seconds.toFixed(0)} s` : ""),
      button(stopping ? "End it now" : "Stop", stop, { key: "stop", class: "stop", title: "The best plan so far is kept" })),
    h("progress", { max: 1, value: fraction ?? 0, "aria-label": "Progress of the search" }),
    h("dl", line("Best so far", "best"), line("Proven limit", "bound"), line("Gap at most", "gap")));
}

export function ending() {
  const { state: how, reason, marks, seconds, figures, earlier } = shownRun();
  if (!figures) {
    return h("div.error", { role: "status" }, h("b", ENDINGS[how]), reason.split("\n").map((line) => h("p.reason", prose(line.replace(/^- /, "")))),
      h("div.buttons", Object.keys(marks ?? {}).length > 0 && button("Zoom to the place", () => showMarks(marks, "Stands in the way")),
        button("Change the question", () => go("ask")), earlier && button(`Back to run ${earlier}`, () => go("probe", earlier))));
  }
  const after = `${ENDINGS[how]}${how === "cut short" ? ", and last saved" : ""} after ${seconds.toFixed(seconds < 10 ? 1 : 0)} s.`;
  return h("p.ending", { role: "status" }, h("b", after), how !== "done" && ` ${reason ?? ""} This is the best plan that it had found.`);
}

export const noRun = (title) => ({
  body: [h("h2", title), h("p", "There is no run yet."), state.study.files.length ? button("Ask for a plan", () => go("ask")) : button("Load a network", () => go("load"))],
});
