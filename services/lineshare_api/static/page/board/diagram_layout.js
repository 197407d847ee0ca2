// Where the precedence diagram has each task. Stations are bands from left to right, and within one a task stands to
// the right of those that it waits for. A task's row stays free as far as its links reach, so none hides behind a task.

const MOST_IN_A_COLUMN = 6;

// `bands` are {pieces, …}. Gives them with their `first` column and `width`, and each task's {column, row} by its id.
export function layOut(bands) {
  const spots = new Map();
  let first = 0;
  const placed = bands.map((band) => {
    const own = new Map(band.pieces.map(({ task }) => [task.id, task]));
    const counts = [];
    const place = ({ id, predecessors = [] }) => {
      if (!own.delete(id)) return;
      for (const other of predecessors) if (own.has(other)) place(own.get(other));
      const before = predecessors.flatMap((other) => spots.get(other) ?? []);
      let column = Math.max(first, ...before.map((spot) => spot.column + 1));
      while (counts[column - first] === MOST_IN_A_COLUMN) column += 1;
      counts[column - first] = (counts[column - first] ?? 0) + 1;
      for (const spot of before) spot.reach = Math.max(spot.reach, column - 1);
      spots.set(id, { column, before, reach: column });
    };
    for (const { task } of band.pieces) place(task);
    first += counts.length;
    return { ...band, first: first - counts.length, width: counts.length };
  });
  return { bands: placed, spots, columns: first, rows: giveRows([...spots.values()]) };
}

// Each takes the free row that is nearest to those of its predecessors. Gives the count of rows.
function giveRows(spots) {
  const takenUpTo = [];
  for (const spot of spots.sort((a, b) => a.column - b.column)) {
    const wanted = spot.before.reduce((total, { row }) => total + row / spot.before.length, 0);
    const free = [...takenUpTo.keys()].filter((row) => takenUpTo[row] < spot.column);
    spot.row = free.sort((a, b) => Math.abs(a - wanted) - Math.abs(b - wanted))[0] ?? takenUpTo.length;
    takenUpTo[spot.row] = spot.reach;
  }
  return takenUpTo.length;
}
