// What the service's schemas say of their fields. The service writes that module; fields.d.ts has its types.

export { CATEGORIES, CHOICES, FIGURES, LABELS, LANGUAGES, LIVE_RULES, PLAN_RULES } from "../../fields.js";
