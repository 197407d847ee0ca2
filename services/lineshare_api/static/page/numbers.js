// Numbers as people type and paste them. The forms are those of the import; what could mean two things is refused.

import { SECONDS_IN } from "./figures.js";
import { Refused } from "./refused.js";

const PLAIN = /^\+?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d{1,3})?$/i;
const EITHER_WAY = /^[1-9]\d{0,2}([.,])\d{3}$/;
const GROUPED = /^([1-9]\d{0,2}([.,' ’])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?$/;
const CLOCK = /^(?:(\d{1,4}):)?(\d{1,4}):([0-5]\d(?:[.,]\d+)?)$/;
const WITH_UNIT = /([\d.,]+) ?(?:(s|secs?|seconds?)|(m|mins?|minutes?)|(h|hrs?|hours?))(?![a-z])\.? ?/gi;
const CURRENCY = /^[$€£¥₺₩] ?| ?[$€£¥₺₩元円원]$/g;
const USES_COMMA = (0.5).toLocaleString().includes(",");

// The decimal mark that these texts show, if they agree on one.
export function decimalMarkOf(texts) {
  const telling = texts.filter((text) => PLAIN.test(text) && !EITHER_WAY.test(text));
  const marks = new Set(telling.flatMap((text) => text.match(/[.,]/) ?? []));
  return marks.size === 1 ? [...marks][0] : undefined;
}

// For a time, `unit` is the one to give it in. Undefined for a blank.
export function readNumber(typed, { unit = undefined, mark = undefined } = {}) {
  const text = typed.normalize("NFKC").trim();
  if (!text) return undefined;
  if (/^[-−]\d/.test(text)) return -readNumber(text.slice(1), { unit, mark });
  const bare = (part) => bareNumber(part, mark, text);
  const seconds = unit && secondsIn(text, unit, bare);
  if (typeof seconds === "number") return tidy(seconds / SECONDS_IN[unit]);
  if (unit) return bare(text);
  return text.endsWith("%") ? tidy(bare(text.slice(0, -1).trim()) / 100) : bare(text.replace(CURRENCY, ""));
}

// Without the last bits that arithmetic leaves.
export const tidy = (value) => Number(value.toPrecision(13));

function secondsIn(text, unit, bare) {
  const [, hours, minutes, seconds] = text.match(CLOCK) ?? [];
  if (minutes) return (Number(hours ?? 0) * 3600 + Number(minutes) * 60 + bare(seconds)) * (unit === "h" && !hours ? 60 : 1);
  if (text.replace(WITH_UNIT, "")) return undefined;
  return [...text.matchAll(WITH_UNIT)].reduce((total, [, figure, s, min]) => total + bare(figure) * (s ? 1 : min ? 60 : 3600), 0);
}

function bareNumber(text, mark, whole) {
  const [, doubtful] = text.match(EITHER_WAY) ?? [];
  // The page shows its own figures with a point, but hardly anyone writes 1.2 as 1.200.
  const decimal = mark ?? (doubtful === "." && !USES_COMMA && !text.endsWith("0") ? "." : undefined);
  if (doubtful && !decimal) {
    const small = String(Number(text.replace(",", ".")));
    const advice = `${text.replace(doubtful, "")} or ${USES_COMMA && EITHER_WAY.test(small) ? `${small}0` : small}`;
    throw new Refused(`“${whole}” could be read in two ways. Write ${advice}.`);
  }
  if (doubtful) return Number(text.replace(doubtful, doubtful === decimal ? "." : ""));
  const [, groups, separator, fraction = "0"] = text.match(GROUPED) ?? [];
  const value = Number(PLAIN.test(text) ? text.replace(",", ".") : `${groups?.replaceAll(separator, "")}.${fraction}`);
  if (!Number.isFinite(value)) throw new Refused(`“${whole.slice(0, 40)}” is not a number.`);
  return value;
}
