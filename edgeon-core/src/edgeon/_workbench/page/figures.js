// Numbers as people type them. A browser's own number field drops what it does not expect,
// and so makes 7 of "0,7" and 500 of "500k".
const SCALES = { "": 0, k: 3, K: 3, M: 6 };
const TYPED = /^([-+]?[\d.,' ]*\d[\d.,' ]*?)(?:[eE]([-+]?\d+))? ?([kKM]?)$/;
// By decimal mark: whole digits, perhaps in groups, and then the fraction.
const FORMS = {
  ".": /^[-+]?(\d*|[1-9]\d{0,2}([,' ]\d{2,3})*[,' ]\d{3})(\.\d*)?$/,
  ",": /^[-+]?(\d*|[1-9]\d{0,2}([.' ]\d{3})+)(,\d*)?$/,
};

// Gives { value }, or else the { fault }. As everywhere on the page, a lone point is the decimal mark.
export function figureIn(text, { kind, low, high } = {}) {
  const [, digits = "?", exponent = 0, scale] = text.replace(/\s/g, " ").replace(/’/g, "'").match(TYPED) ?? [];
  const read = (mark) => Number(`${digits.replace(new RegExp(`[^-+\\d${mark}]`, "g"), "").replace(",", ".")}e${Number(exponent) + SCALES[scale]}`);
  const [value, other = value] = Object.keys(FORMS).filter((mark) => FORMS[mark].test(digits)).map(read);
  if (!Number.isFinite(value)) return { fault: `"${text}" is no number.` };
  if (other !== value && digits.includes(",")) return { fault: `"${text}" may mean ${value} or ${other}. Type one of those.` };
  if (kind === "count" && !Number.isInteger(value)) return { fault: "It must be a whole number." };
  if (value < (low ?? -Infinity)) return { fault: `It must be at least ${low}.` };
  return value > (high ?? Infinity) ? { fault: `It must be at most ${high}.` } : { value };
}

export const figureText = (value) => (Number.isNaN(Number(value)) ? value : Number(value).toLocaleString("en", { maximumFractionDigits: 9 }));
