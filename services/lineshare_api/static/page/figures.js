// Figures as people read them.

export const SECONDS_IN = { s: 1, min: 60, h: 3600 };

const large = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
const small = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });

export const figure = (value) => (value == null ? "–" : (Math.abs(value) >= 10 ? large : small).format(value));

export const percent = (part) => (part == null ? "–" : `${Number((100 * part).toFixed(1))}%`);

export const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

export const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

// For an input: without the noise of binary fractions.
export const trimmed = (value) => (typeof value === "number" ? Number(value.toPrecision(7)) : value);

export const moment = (time) => new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

export function gain(before, after) {
  const change = before / after - 1;
  return Math.abs(change) < 5e-4 ? "the same output" : `${percent(Math.abs(change))} ${change > 0 ? "more" : "less"} output`;
}

export const taskTitle = (task) => (task.name && task.name !== task.id ? `${task.id} ${task.name}` : task.id);
