// What the service's schemas say of their fields. The service writes that module; fields.d.ts has its types.

export { CATEGORIES, FIELD_LABELS, FIGURES } from "../../fields.js";
