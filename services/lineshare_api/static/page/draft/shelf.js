// What the browser keeps between visits. Writes are synchronous, so that a reload cannot overtake one.

// Services behind one host differ in their path.
const PREFIX = `lineshare:${location.pathname}:`;

export function shelf(name) {
  const start = `${PREFIX}${name}:`;
  return {
    get: (id) => JSON.parse(localStorage.getItem(start + id)),
    remove: (id) => localStorage.removeItem(start + id),
    // Newest first.
    all: () =>
      Object.keys(localStorage)
        .filter((key) => key.startsWith(start))
        .map((key) => JSON.parse(localStorage.getItem(key)))
        .sort((a, b) => b.savedAt - a.savedAt),
    // False if the browser has no room.
    put(record) {
      try {
        localStorage.setItem(start + record.id, JSON.stringify({ ...record, savedAt: Date.now() }));
        return true;
      } catch {
        return false;
      }
    },
  };
}
