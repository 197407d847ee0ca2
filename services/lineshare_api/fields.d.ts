// The module that `fields` in page.py serves.

/** The label of each field of a request. */
export const LABELS: Record<string, string>;

/** By field, the label of each of its choices. */
export const CHOICES: Record<string, Record<string, string>>;

/** The languages of the station cards, each in its own words. */
export const LANGUAGES: Record<string, string>;

/** The fields that hold one number. */
export const FIGURES: Record<
  "tasks" | "stations" | "line" | "limits",
  { name: string; label: string; unit: string; hint: string | number | null; usual: number | null }[]
>;

/** The label of each category of a task. */
export const CATEGORIES: Record<string, string>;

/** The rules that can run live. */
export const LIVE_RULES: string[];

/** The rules that run a plan. */
export const PLAN_RULES: string[];
