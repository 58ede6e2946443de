// Step 1: the files, and how they were read.
import { ask, dropFile, go, loadDemo, upload } from "./actions.js";
import { afresh, correct, corrections, otherCorrections, setField, setKey, setRole, setUnit } from "./corrections.js";
import { button, chip, counted, h, options, prose, section, table } from "./dom.js";
import { template } from "./keep.js";
import { showMarks } from "./stage.js";
import { isRead, state } from "./state.js";

const UNITS = {
  ms: ["ms", "µs", "s", "ms round trip"],
  km: ["km", "m", "mi", "ft"],
  "Mbit/s": ["Mbit/s", "Gbit/s", "kbit/s", "bit/s"],
  money: ["money", "thousand", "million"],
};
const listOf = (unit) => `units-${Object.keys(UNITS).indexOf(unit)}`;

function chooser(isEmpty) {
  const onchange = ({ target }) => {
    upload([...target.files]);
    target.value = "";
  };
  const input = h("input.unseen", { type: "file", multiple: true, onchange });
  return h("label", { key: "chooser", class: isEmpty ? "drop large" : "drop" }, input, h("b", isEmpty ? "Choose files" : "Add files"), " or drop them here",
    isEmpty && h("span.note", "Workbooks, CSV, GeoJSON, KML, Shapefiles, GeoPackages, graphs, or a zip of them. They stay on this computer."));
}

const demos = () => h("div.cards", Object.entries(state.forms.demos).map(([name, [title, about]]) => button([h("b", title), h("span.note", about)], () => loadDemo(name))));

export function remark(kind, { message, offers, marks }) {
  const applying = (flags) => () => ask((question) => flags.forEach(([flag, argument]) => correct(question, flag, argument)));
  const dismisses = ({ flags }) => flags.every(([flag]) => flag === "unused");
  const buttons = [
    ...offers.map((offer) => button(dismisses(offer) ? "Leave it unused" : ["Apply ", h("code", prose(offer.text))], applying(offer.flags))),
    offers.some(dismisses) && h("span.note", "Or open its sheet above, and choose its field."),
    marks && state.reading.network && button("Show on the map", () => showMarks(marks, "Doubtful")),
  ];
  return h(`div.${kind}`, h("p", prose(message)), buttons.some(Boolean) && h("div.buttons", buttons));
}

function column(sheet, { header, field, unit }) {
  const fields = state.forms.fields[sheet.role];
  if (!fields) return [header, field ?? "unused", unit];
  const names = [...new Set([...(field ? [field] : []), ...Object.keys(fields)])];
  const about = fields[field];
  const choice = h("select", { class: field ? "" : "unused", "aria-label": `Field of ${header}`, title: about?.meaning, value: field ?? "", onchange: ({ target }) => setField(sheet, header, target.value) },
    options([["", "unused"], ...names.map((name) => [name, name])]));
  const takesUnit = unit || about?.unit || ["status", "in_service", "kind", "position", "time", "compute", "compute_capacity"].includes(field);
  return [header, choice, takesUnit && h("input", { "aria-label": `Unit of ${header}`, title: unit, value: unit, list: listOf(about?.unit), onchange: ({ target }) => setUnit(sheet, header, target.value.trim()) })];
}

// Only masts and demands have loads that can add up.
function keyOf(sheet) {
  if (!["nodes", "demands"].includes(sheet.role) || sheet.is_own) return null;
  const told = state.question.merge.find((named) => named.startsWith(`${sheet.label}:`))?.slice(sheet.label.length + 1);
  const usual = ["", sheet.key.join(", ") || "each row"];
  return h("label.row", "Key", h("select", { "aria-label": `Key of ${sheet.label}`, value: told ?? "", onchange: ({ target }) => setKey(sheet, target.value) },
    options([told ? ["", "as found"] : usual, ...sheet.columns.map(({ header }) => [header, `add up by ${header}`])])));
}

// The tables of one scenario file share a label, so a correction names them by their role.
function sheetOf(given, isShared, hasRoom) {
  const sheet = isShared ? { ...given, label: given.role } : given;
  const { source, label, role, reason, rows, columns, crs, is_own: isOwn } = sheet;
  const unused = columns.filter(({ field }) => !field).length;
  const badge = role === "skip" ? "skipped" : [!isShared && role, counted(rows, "row"), unused && `${counted(unused, "column")} unused`].filter(Boolean).join(", ");
  return section(isShared ? `${role} of ${source}` : label, { key: `${source} ${label}`, class: "sheet", badge, open: hasRoom && !isOwn && columns.length <= 12 },
    h("label.row", "Holds", h("select", { "aria-label": `Role of ${label}`, value: role, disabled: isShared, onchange: ({ target }) => setRole(sheet, target.value) }, options(state.forms.roles.map((name) => [name, name]))),
      h("span.note", [reason, crs].filter(Boolean).join("; "))),
    columns.length > 0 && table(["Column", "Read as", "Unit"], columns.map((own) => column(sheet, own))),
    keyOf(sheet),
    sheet.account.map((line) => h("p.note", line)));
}

function findings({ errors, errorCount, warnings, assumptions, sheets }) {
  return [
    errors.map((error) => remark("error", error)),
    errorCount > errors.length && h("p.note", `And ${counted(errorCount - errors.length, "more error")}.`),
    corrections(),
    sheets.length > 0 && h("h3", "How each sheet and column was read"),
    // Open sheets would push the warnings out of sight.
    sheets.map((sheet) => sheetOf(sheet, sheets.some((other) => other !== sheet && other.label === sheet.label), !warnings.length || sheets.length === 1)),
    warnings.length > 0 && section("Warnings", { open: true, badge: String(warnings.length) }, warnings.map((warning) => remark("warning", warning))),
    assumptions.length > 0 && section("Assumed", { open: true, badge: String(assumptions.length) },
      assumptions.map(({ message, count }) => h("p.assumed", prose(message), " ", h("span.note", `(${count.toLocaleString("en")}×)`)))),
    otherCorrections(),
  ];
}

export function loadStep() {
  const { study: { files }, reading } = state;
  if (!files.length) return { body: [h("h2", "Load a network"), chooser(true), template(), afresh(), h("h3", "Or try a demo"), demos()] };
  return {
    body: [
      h("h2", "Load a network"),
      h("ul.chips", { "aria-label": "Files" }, files.map((name) => chip(name, () => dropFile(name)))),
      chooser(false),
      reading && h("div", { key: "findings", class: isRead() ? "" : "stale" }, findings(reading)),
      template(),
      section("Replace with a demo", {}, h("p.note", "This also clears your corrections, limits and pins. Earlier runs stay."), demos()),
      afresh(),
      Object.entries(UNITS).map(([unit, names]) => h("datalist", { id: listOf(unit) }, names.map((value) => h("option", { value })))),
    ],
    foot: button("Next: ask", () => go("ask"), { class: "primary", disabled: !reading?.network }),
  };
}
