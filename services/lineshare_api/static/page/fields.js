// What the service's schemas say of their fields; see `fields` in page.py.
//
// FIELD_LABELS  the label of each field of a line, and of each limit
// FIGURES       under tasks, stations, line and limits, the fields that hold one number: {name, label, unit, hint, usual}

export { FIELD_LABELS, FIGURES } from "../../fields.js";
