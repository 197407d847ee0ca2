// Lists of names as they are typed into one field.

export const joinList = (names = []) => names?.join(", ") ?? "";

// Commas and semicolons part the names, except within one of the `known`, whose spelling is taken.
export function splitList(text = "", known = []) {
  const key = (name) =>
    name
      .toLowerCase()
      .replace(/\s*[,;]\s*/g, ",")
      .trim();
  const [exact, spelling] = [new Set(known), new Map(known.map((name) => [key(name), name]))];
  const parts = text
    .split(/[,;]/)
    .map((part) => part.trim())
    .filter(Boolean);
  const names = [];
  while (parts.length) {
    let length = Math.min(parts.length, 8);
    while (length > 1 && !spelling.has(key(parts.slice(0, length).join(",")))) length -= 1;
    const typed = parts.splice(0, length).join(", ");
    names.push(exact.has(typed) ? typed : (spelling.get(key(typed)) ?? typed));
  }
  return names;
}
