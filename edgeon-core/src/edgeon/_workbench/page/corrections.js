// Corrections of the reading. Each is a flag of the command line, and a key of edgeon.toml.
import { ask, startAfresh } from "./actions.js";
import { button, chip, h, options, section } from "./dom.js";
import { state } from "./state.js";

const OTHERS = {
  where: ["Keep only rows", "Region=east,west"],
  host_at: ["Sites only at", "Type=City"],
  demand_at: ["Demands only at", "Type=Mast"],
  merge: ["Merge rows by", "Site ID"],
  crs: ["Coordinate system", "EPSG:25832"],
  snap: ["Snap lines within km", "2"],
  set: ["Set a value", "input.decimal=,"],
};

export function correct(question, flag, argument) {
  const [name, ...value] = argument.split("=");
  if (flag === "snap") question.snap = Number.isFinite(Number(argument)) ? Number(argument) : argument;
  else if (Array.isArray(question[flag])) question[flag] = [...new Set([...question[flag], argument])];
  else question[flag][name.trim()] = value.join("=");
}

// What was said of a column or a sheet gives way to what is said now.
function forget(question, { label }, header) {
  const isIt = (named) => named === `${label}:${header}` || named === header;
  for (const [key, named] of Object.entries(question.column)) if (named === header && (key.startsWith(`${label}:`) || !/[:.]/.test(key))) delete question.column[key];
  for (const named of Object.keys(question.unit).filter(isIt)) delete question.unit[named];
  question.unused = question.unused.filter((named) => !isIt(named));
}

export const setField = (sheet, header, field) =>
  ask((question) => {
    forget(question, sheet, header);
    if (field) question.column[`${sheet.label}:${field}`] = header;
    else question.unused.push(`${sheet.label}:${header}`);
  });

export const setUnit = (sheet, header, unit) =>
  ask((question) => (unit ? (question.unit[`${sheet.label}:${header}`] = unit) : delete question.unit[`${sheet.label}:${header}`]));

export const setKey = ({ label }, header) =>
  ask((question) => {
    question.merge = question.merge.filter((named) => !named.startsWith(`${label}:`));
    if (header) question.merge.push(`${label}:${header}`);
  });

export const setRole = (sheet, role) =>
  ask((question) => {
    for (const { header } of sheet.columns) forget(question, sheet, header);
    question.role[sheet.label] = role;
  });

export function corrections() {
  const { question, forms } = state;
  const inAsk = Object.values(forms.groups).flat().map(({ key }) => key);
  const tables = ["role", "column", "unit", "set"].flatMap((flag) =>
    Object.entries(question[flag])
      .filter(([name]) => flag !== "set" || !inAsk.includes(name) || state.reading?.errors.length)
      .map(([name, value]) => chip(`${flag} ${name}=${value}`, () => ask((own) => delete own[flag][name]))));
  const lists = ["unused", "where", "host_at", "demand_at", "merge", "crs"].flatMap((flag) =>
    question[flag].map((text) => chip(`${flag.replace("_", "-")} ${text}`, () => ask((own) => (own[flag] = own[flag].filter((other) => other !== text))))));
  const all = [...tables, ...lists, ...(question.snap === null ? [] : [chip(`snap ${question.snap}`, () => ask((own) => (own.snap = null)))])];
  return all.length > 0 && h("div.corrections", h("h3", "Your corrections"), h("ul.chips", all));
}

export function otherCorrections() {
  const onsubmit = (event) => {
    event.preventDefault();
    const { flag, text } = event.target.elements;
    const [name, argument] = [flag.value, text.value.trim()];
    text.value = "";
    ask((question) => correct(question, name, argument));
  };
  const onchange = ({ target }) => (target.form.elements.text.placeholder = OTHERS[target.value][1]);
  return section("Rows, places and coordinates", {},
    h("form.row", { onsubmit },
      h("select", { name: "flag", "aria-label": "Kind of correction", onchange }, options(Object.entries(OTHERS).map(([flag, [title]]) => [flag, title]))),
      h("input", { name: "text", required: true, "aria-label": "Correction", placeholder: OTHERS.where[1] }),
      h("button", "Add")));
}

// The question outlasts its files, as the next may be a newer version of them.
export function afresh() {
  const { param, without, ...question } = state.question;
  const isAsked = Object.values(question).some((value) => value && typeof value === "object" && Object.keys(value).length);
  return isAsked && h("p.note.alone", "Corrections, limits and pins stay when the files change. ", button("Clear them all", startAfresh, { class: "link" }));
}
