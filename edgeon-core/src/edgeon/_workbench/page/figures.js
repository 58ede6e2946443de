// Numbers as people type them. A browser's own number field drops what it does not expect,
// and so makes 7 of "0,7" and 500 of "500k".
import { state } from "./state.js";

const SCALES = { "%": -2, "": 0, k: 3, K: 3, M: 6 };
const TYPED = /^([-+]?[\d.,' ]*\d[\d.,' ]*?)(?:[eE]([-+]?\d+))? ?([kKM%]?)$/;

// Gives { value }, or else the { fault }. As everywhere on the page, a lone point is the decimal mark.
export function figureIn(text, { kind, unit, low, high } = {}) {
  const [, digits = "?", exponent = 0, scale] = text.replace(/\s/g, " ").replace(/’/g, "'").match(TYPED) ?? [];
  const isShare = high === 1;
  if (scale === "%" && unit === "%") return figureIn(text.replace("%", "").trim(), { kind, low, high });
  if (scale === "%" && !isShare) return { fault: "It is no share, so it takes no %." };
  const fits = ([, form]) => new RegExp(`^(?:${form})$`).test(digits);
  const read = ([mark]) => Number(`${digits.replace(new RegExp(`[^-+\\d${mark}]`, "g"), "").replace(",", ".")}e${Number(exponent) + SCALES[scale]}`);
  const [value, other = value] = Object.entries(state.forms.figures).filter(fits).map(read);
  if (!Number.isFinite(value)) return { fault: `"${text}" is no number.` };
  if (other !== value && digits.includes(",")) return { fault: `"${text}" may mean ${value} or ${other}. Type one of those.` };
  if (kind === "count" && !Number.isInteger(value)) return { fault: "It must be a whole number." };
  if (value < (low ?? -Infinity)) return { fault: `It must be at least ${low}.` };
  if (isShare && value > 1 && value <= 100 && !scale) return { fault: `It must be at most 1. For a percentage, type ${value}%.` };
  return value > (high ?? Infinity) ? { fault: `It must be at most ${high}.` } : { value };
}

export const figureText = (value) => (Number.isNaN(Number(value)) ? value : Number(value).toLocaleString("en", { maximumFractionDigits: 9 }));
