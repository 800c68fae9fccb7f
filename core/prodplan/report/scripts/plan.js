// The page's data as records. Items, machines and periods are indices into the lists of names.

function readPlan(data) {
  const lots = recordsOf(data.lots);
  const shifts = data.machines.map(() => []);
  for (const shift of recordsOf(data.shifts)) {
    shifts[shift.machine][shift.period] = { ...shift, lots: [] };
  }
  for (const [row, lot] of lots.entries()) {
    lot.row = row;
    shifts[lot.machine][lot.period].lots.push(lot);
  }
  return { ...data, lots, shifts, stock: recordsOf(data.stock) };
}

function recordsOf(columns) {
  const names = Object.keys(columns);
  return (columns[names[0]] ?? []).map((_, row) => {
    const record = {};
    for (const name of names) record[name] = columns[name][row];
    return record;
  });
}
