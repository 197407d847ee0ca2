// The module that `fields` in page.py serves.

/** The label of each field of a line, and of each limit. */
export const FIELD_LABELS: Record<string, string>;

/** The fields that hold one number. */
export const FIGURES: Record<
  "tasks" | "stations" | "line" | "limits",
  { name: string; label: string; unit: string; hint: string | number | null; usual: number | null }[]
>;

/** The label of each category of a task. */
export const CATEGORIES: Record<string, string>;
