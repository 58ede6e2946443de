// All that the page shows. The server has the study; the address has the step and the run.
export const STEPS = ["load", "ask", "watch", "probe", "keep"];

export const state = {
  forms: null,
  study: null,
  question: null, // As the user has it, which may be ahead of the server.
  reading: null,
  step: "load",
  run: null, // The number of the run that is shown,
  view: null, // and its plans, with `run` and `network`.
  year: 0,
  selected: null,
  answer: null, // To the last question of Probe.
  marks: null,
  busy: new Map(),
  error: null,
};

let draw = () => {};
export const onChange = (listener) => (draw = listener);

export function set(changes = {}) {
  Object.assign(state, changes);
  draw();
}

export const runOf = (number) => state.study.runs.find((run) => run.number === number);
export const shownRun = () => runOf(state.run);
export const isOfARun = () => STEPS.indexOf(state.step) >= 2 && Boolean(shownRun());
export const shownView = () => (isOfARun() && state.view?.run === state.run ? state.view : null);
export const isRead = () => state.reading?.key === state.study.networkKey;
