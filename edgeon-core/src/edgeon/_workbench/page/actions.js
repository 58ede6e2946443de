// What the user can do to the study, and following what the server then does.
import { doing, fetched, inTurn, keptUp, posted } from "./server.js";
import { isOfARun, isRead, runOf, set, shownRun, state } from "./state.js";

const POLL_MS = 250;
const pause = () => new Promise((done) => setTimeout(done, POLL_MS));
let unsaved = 0, lastEdit, isStarting = false;

export function adopt(study) {
  set({ study, question: unsaved ? state.question : study.question, run: study.runs.some(({ number }) => number === state.run) ? state.run : (study.runs.at(-1)?.number ?? null) });
  read(), follow(), showRun();
  return study;
}

const reload = () => inTurn(async () => adopt(await fetched("study")));
const change = (what, request) => ((state.error = null), doing(what, () => inTurn(async () => adopt(await request()))));

const read = keptUp(
  () => state.study.files.length && !isRead(),
  () =>
    doing("Reading", async () => {
      const [asked, reading] = [state.study.networkKey, await fetched("reading")];
      set({ reading, marks: isOfARun() ? state.marks : null });
      // Another tab may have changed the study.
      if (!isRead() && asked === state.study.networkKey) await reload();
      return true;
    }),
);

// A run's plans change while it searches, and once more as it ends.
const stampOf = (run) => `${run.number} ${run.state} ${run.state === "running" ? state.study.live?.views : ""}`;
const hasPlan = (run) => Boolean(run.figures || (run.state === "running" && state.study.live?.views));
const hasNetwork = (run) => hasPlan(run) || run.state === "no plan";

const showRun = keptUp(
  () => isOfARun() && hasNetwork(shownRun()) && state.view?.stamp !== stampOf(shownRun()),
  () =>
    doing(shownRun().state === "running" ? "" : "Opening the run", async () => {
      const run = shownRun();
      const [stamp, key, path] = [stampOf(run), run.networkKey, `runs/${run.number}`];
      const view = hasPlan(run) ? await fetched(`${path}/view`) : { plans: [null], figures: [], notes: [] };
      const { network } = [state.reading, state.view].find((known) => known?.key === key && known.network) ?? (await fetched(`${path}/network`));
      if (run.state === "no plan" && run.number === state.run) state.marks = { rows: run.marks, label: "Stands in the way" };
      set({ view: { ...view, run: run.number, stamp, key, network }, year: Math.min(state.year, view.plans.length - 1) });
      return true;
    }),
);

export const follow = keptUp(
  () => state.study.live,
  () =>
    doing("", async () => {
      await pause();
      const { live } = await inTurn(() => fetched("live"));
      if (!live || live.run !== state.study.live?.run) return reload();
      set({ study: { ...state.study, live } });
      showRun();
      return true;
    }),
);

export function go(step, run = state.run) {
  const isSame = run === state.run && step === state.step;
  set({ step, run, ...(isSame ? {} : { marks: null, answer: null }) });
  if (isOfARun() && runOf(run).state === "no plan") set({ marks: { rows: runOf(run).marks, label: "Stands in the way" } });
  showRun();
}

// Another tab may have changed the study.
export const refresh = () => doing("", reload);

// `edit` changes the question: here at once, and then as the server has it, with other tabs' edits.
export function ask(edit) {
  const edited = (question) => (edit(question), question);
  const save = async () => posted("question", edited((await fetched("study")).question));
  state.question = edited(structuredClone(state.question));
  unsaved++;
  lastEdit = change("", () => save().finally(() => unsaved--)).then((study) => {
    if (!study && !unsaved) set({ question: state.study.question });
    return study;
  });
}

export async function upload(files) {
  const { uploadLimit } = state.forms;
  go("load");
  await change("Loading", async () => {
    const refusals = [];
    // A GeoPackage goes before its log, since it clears the log of the one that it replaces.
    const isLog = ({ name }) => /\.gpkg-\w+$/i.test(name);
    for (const file of [...files].sort((one, other) => isLog(one) - isLog(other))) {
      const sent = () => fetched(`files?name=${encodeURIComponent(file.name)}`, { method: "PUT", body: file });
      if (file.size > uploadLimit) refusals.push(`${file.name} is larger than the limit of ${uploadLimit / 1e6} MB.`);
      else if (!(await file.slice(0, 1).arrayBuffer().catch(() => null))) refusals.push(`${file.name} cannot be opened. If it is a folder, drop the files in it.`);
      else await sent().catch((error) => refusals.push(error.message));
    }
    state.error = refusals.join("\n") || null;
    return fetched("study");
  });
}

export const dropFile = (name) => change("Removing", () => posted("drop", { name }));
export const loadDemo = (name) => change("Loading", () => posted("demo", { name }));
export const startAfresh = () => change("", () => posted("afresh"));
export const offerSizes = (sizes) => change("", () => posted("sizes", { sizes }));
export const stop = () => change("", () => posted("stop"));

// A double click starts one run.
const singly = (start) => async (...given) => {
  if (isStarting) return;
  isStarting = true;
  await start(...given).finally(() => (isStarting = false));
};

export const plan = singly(async () => {
  // What the server refused of the last edit is not in the question, so the user must see it first.
  if (unsaved && !(await lastEdit)) return;
  const study = await change("Starting", async () => {
    const asked = () => JSON.stringify([state.study.question, state.study.networkKey]);
    const shown = asked();
    adopt(await fetched("study"));
    if (asked() !== shown) throw new Error("Another tab has changed the study. Look the question over, and press Plan again.");
    return posted("runs");
  });
  if (study) go("watch", study.run);
});

// A search that is running makes way, and keeps its plan.
export const planAgain = singly(async (pins) => {
  const earlier = state.run;
  if (state.study.live) {
    if (!state.study.live.stopping) await stop();
    await follow();
  }
  const study = await change("Starting", () => posted(`runs/${earlier}/again`, pins));
  if (study) go("probe", study.run);
});

// The answer is dropped if the user has moved on to another run.
async function answering(title, marking, request) {
  const answer = { title, isWaiting: true };
  set({ error: null });
  go("probe");
  set({ answer, marks: null });
  const found = await doing("", request);
  if (state.answer !== answer) return;
  set({ answer: found && { title, ...found }, marks: found?.marks && { rows: found.marks, ...marking } });
  document.querySelector(".answer")?.scrollIntoView({ block: "nearest" });
}

export function probe(what, { table, id, name }) {
  const body = { what, kind: table.slice(0, -1), id, year: state.year };
  return answering(what === "why" ? `Why: ${name}` : `If ${name} fails`, { label: "Loses traffic" }, () => {
    const answer = posted(`runs/${state.run}/probe`, body);
    if (what === "why") pause().then(refresh);
    return answer;
  });
}

export function compare(before, after) {
  go("probe", after);
  set({ selected: null });
  return answering(`From run ${before} to run ${after}`, { label: "Changed", fit: true }, () => fetched(`runs/${after}/against/${before}?year=${state.year}`));
}

export function download(name, path = `runs/${state.run}/files/${encodeURIComponent(name)}?year=${state.year}`) {
  set({ error: null });
  return doing(`Making ${name}`, async () => {
    const response = await fetched(path);
    const [, named] = response.headers.get("content-disposition").match(/filename="(.*)"/);
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(await response.blob()), download: named });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
    state.error = JSON.parse(response.headers.get("x-notes")).join("\n") || null;
  });
}
