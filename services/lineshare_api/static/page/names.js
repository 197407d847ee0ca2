// Stations' names for places that cut them short.

const SEEN_LETTERS = 11;

// By id. Names that begin alike lose the words that they have in common, since they differ at their ends.
export function shortNames(stations) {
  const groups = Map.groupBy(
    stations.map(({ id }) => id),
    (id) => id.slice(0, SEEN_LETTERS),
  );
  return new Map(
    [...groups.values()].flatMap((ids) => {
      const parting = [...ids[0]].findIndex((_, at) => ids.some((id) => id[at] !== ids[0][at]));
      const common = ids[0].slice(0, parting < 0 ? ids[0].length : parting).replace(/[^\s_/-]{0,6}$/u, "");
      return ids.map((id) => [id, ids.length > 1 && id.length > 16 && id !== common ? `…${id.slice(common.length)}` : id]);
    }),
  );
}
