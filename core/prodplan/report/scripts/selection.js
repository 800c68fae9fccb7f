// What the filters and the search leave of a plan.

const COLOURS = 10;

// `item` and `machine` are indices or null, `first` and `last` are periods, and `text` is searched.
function selectionOf(plan, { item, machine, first, last, text }) {
  const wanted = text.trim().toLowerCase();
  const found = (name) => name.toLowerCase().includes(wanted);
  const [itemFound, machineFound] = [plan.items.map(found), plan.machines.map(found)];
  const isItem = (index) => item === null || index === item;
  const isMachine = (index) => machine === null || index === machine;
  const isPeriod = (index) => first <= index && index <= last;

  const matches = plan.lots.filter(
    (lot) =>
      isItem(lot.item) &&
      isMachine(lot.machine) &&
      (itemFound[lot.item] || machineFound[lot.machine]),
  );
  const lots = new Set(matches.filter((lot) => isPeriod(lot.period)));
  const shiftsWithLots = new Set([...lots].map((lot) => plan.shifts[lot.machine][lot.period]));
  const itemsMade = new Set(matches.map((lot) => lot.item));

  // An idle shift is of interest for its machine, and an item's stock though it is never made.
  const hasShift = (shift) =>
    shiftsWithLots.has(shift) ||
    (item === null &&
      isMachine(shift.machine) &&
      machineFound[shift.machine] &&
      isPeriod(shift.period));
  const items = d3
    .range(plan.items.length)
    .filter((each) => itemsMade.has(each) || (machine === null && isItem(each) && itemFound[each]));

  return {
    ...{ item, machine, first, last, wanted, found, isPeriod, lots, hasShift, items },
    periods: d3.range(first, last + 1),
    machines: d3.range(plan.machines.length).filter((each) => plan.shifts[each].some(hasShift)),
    colours: coloursOf(plan.items.length <= COLOURS ? d3.range(plan.items.length) : items),
  };
}

// A class for each item, or for none where there are too many to tell apart.
function coloursOf(items) {
  return new Map(items.length <= COLOURS ? items.map((item, at) => [item, `colour-${at}`]) : []);
}
