// Step 2: the question. Every field is drawn from its declaration, which the server sends.
import { ask, go, plan } from "./actions.js";
import { button, h, options, section } from "./dom.js";
import { figureIn } from "./figures.js";
import { remark } from "./load.js";
import { pinList } from "./pins.js";
import { sizeEditor, sizesFault } from "./sizes.js";
import { isRead, set, state } from "./state.js";

const unfit = new Map(); // By key, why what is typed in a field cannot be used.

const valueOf = ({ table, key }) => (table ? state.question[table][key] : state.question[key]) ?? "";

function store({ table, key, kind }, text) {
  ask((question) => {
    if (!table) question[key] = text === "" ? null : kind === "text" ? text : kind === "flag" ? text === "true" : Number(text);
    else if (text === "") delete question[table][key];
    else question[table][key] = text;
  });
}

function control(field, usual) {
  const { kind, key, choices, isPath } = field;
  const isFigure = !["text", "flag", "choice"].includes(kind);
  const onchange = ({ target }) => {
    const text = target.value.trim();
    const { value = text, fault = "" } = isFigure && text ? figureIn(text, field) : {};
    target.setCustomValidity(fault);
    if (!target.checkValidity()) return unfit.set(key, `${field.title}: ${target.validationMessage}`), set({ error: unfit.get(key) });
    unfit.delete(key);
    // So the user sees how it was read.
    store(field, (target.value = String(value)));
  };
  const value = String(valueOf(field));
  const props = { name: key, onchange, disabled: isPath, ...(unfit.has(key) ? {} : { value }) };
  if (kind === "flag" || kind === "choice") {
    const pairs = kind === "flag" ? [["true", "yes"], ["false", "no"]] : choices.map((choice) => [choice, choice]);
    // The command line may have put it in other words.
    if (value && !pairs.some(([own]) => own === value)) pairs.push([value, value]);
    return h("select", props, options([["", field.isOfRows || !usual ? "as it is" : `as it is: ${usual}`], ...pairs]));
  }
  return h("input", { ...props, inputmode: isFigure && "decimal", required: field.isRequired, placeholder: field.isOfRows ? "" : usual });
}

function fieldOf(field) {
  const now = state.reading?.values?.[field.key];
  const usual = String(now ?? { true: "yes", false: "no" }[field.default] ?? field.default ?? "");
  const unit = field.unit === "money" ? (state.reading?.network?.currency ?? "") : field.unit;
  const more = field.isPath ? " Only the command line gives a path." : field.isOfRows && now ? ` Now: ${now}.` : ` ${state.reading?.reach?.[field.key] ?? ""}`;
  const note = h("span.note", field.meaning && `${field.meaning.replace(/\.$/, "")}.`, more);
  return [h("label.field", { key: field.key }, h("span", field.title, unit && `, ${unit}`), control(field, usual), note), field.key === "growth" && oddGrowth(state.study)];
}

function objectives() {
  const { years, objective } = state.question;
  const [chosen, column = ""] = objective.split(/:(.*)/);
  const choose = (value) => ask((question) => (question.objective = value));
  const listed = Object.entries(state.forms.objectives).sort(([a], [b]) => (a === "paper") - (b === "paper"));
  const radio = ([name, text]) =>
    h("label.choice", h("input", { type: "radio", name: "objective", checked: name === (years ? "cost" : chosen), onchange: () => choose(name) }), text.replace(/: coverage:.*/, ""));
  return h("fieldset", { disabled: Boolean(years) }, h("legend", "Objective"), listed.map(radio),
    years && h("p.note", "Several years are planned for the least discounted total."),
    !years && chosen === "coverage" && h("label.field", h("span", "Column to cover"),
      h("input", { value: column, placeholder: "traffic", onchange: ({ target }) => choose(target.value.trim() ? `coverage:${target.value.trim()}` : "coverage") })));
}

const oddGrowth = ({ growthDoubt }) => growthDoubt && h("div.warning", h("p", `A growth of ${growthDoubt}`));

function group([title, all]) {
  const forecast = state.reading?.years ?? [];
  const isOffered = ({ key }) => title !== "Years" || key === "years" || (key === "year" ? forecast.length > 0 && !state.question.years : state.question.years);
  const fields = all.filter(isOffered);
  if (title === "Weights of the score" && state.question.objective !== "paper") return null;
  const count = fields.filter((field) => valueOf(field) !== "").length;
  const [ofRows, others] = [true, false].map((wanted) => fields.filter((field) => field.isOfRows === wanted).map(fieldOf));
  return section(title, { badge: count > 0 && `${count} set`, open: count > 0 || title === "Delay limits" || title === "Search" },
    title === "Years" && forecast.length > 0 && h("p.note", `The input has a forecast from ${forecast[0]} to ${forecast.at(-1)}.`),
    others,
    ofRows.length > 0 && h("p.aside", "For the rows where the input gives none:"),
    ofRows,
    title === "Sizes and prices" && sizeEditor());
}

function plugin({ name, summary, fields }) {
  const isOn = !state.question.without.includes(name);
  const onchange = () => ask((question) => (question.without = isOn ? [...question.without, name] : question.without.filter((own) => own !== name)));
  return section(`Plugin ${name}`, { open: true, badge: isOn ? "on" : "off" },
    h("label.choice", h("input", { type: "checkbox", checked: isOn, onchange }), summary || `Use ${name}`), isOn && fields.map(fieldOf));
}

function planIfFit() {
  const fields = [...document.querySelectorAll("#step input")];
  const wrong = fields.find((input) => unfit.has(input.name) && !input.checkValidity());
  if (!wrong && !sizesFault()) return unfit.clear(), plan();
  const place = wrong ?? document.querySelector(".sizes input");
  place.closest("details").open = true;
  place.focus();
  set({ error: wrong ? unfit.get(wrong.name) : sizesFault() });
}

function missingPlugins() {
  const missing = (state.study.runs.at(-1)?.plugins ?? []).filter((name) => !state.forms.plugins.some((own) => own.name === name));
  return missing.length > 0 && h("div.warning", h("p", `The last run had the plugin ${missing.join(", ")}, and a new one will not. To use it, start edgeon serve with --plugin.`));
}

export function askStep() {
  const { forms, reading, study } = state;
  if (!study.files.length) return { body: [h("h2", "Ask"), h("p", "There is no network yet."), button("Load one", () => go("load"))] };
  const errors = isRead() ? reading.errors : [];
  return {
    body: [h("h2", "Ask"), errors.slice(0, 3).map((error) => remark("error", error)), missingPlugins(), objectives(), pinList(reading?.network), Object.entries(forms.groups).map(group), forms.plugins.map(plugin)],
    foot: [
      button("Plan", planIfFit, { class: "primary", disabled: errors.length > 0 || Boolean(study.live) }),
      h("span.note", errors.length ? "Mend the error above first." : study.live ? "A search is running." : ""),
    ],
  };
}
