// How the Gantt chart wraps and pages its periods, so that lots stay wide enough to read.

const ROWS_ON_SCREEN = 24;
const ROWS_ON_PAPER = 200;
const LEAST_PERIOD_WIDTH = 120;
const MOST_PERIOD_WIDTH = 12000;
const ROOM_TO_SPARE = 1.15;
const LEAST_LABEL_WIDTH = 30;
const MOST_LABEL_WIDTH = 80;
const LONE_LOT_WIDTH = 5;

// Periods stand side by side in a band, with a row for each machine. A page is some bands.
function layoutOf(plan, selection, width, forPaper) {
  const shiftsIn = (periods) =>
    selection.machines.flatMap((machine) => periods.map((period) => plan.shifts[machine][period]));
  const periods = selection.periods.filter((period) => shiftsIn([period]).some(selection.hasShift));
  const span = spanOf(shiftsIn(periods));
  const wanted = periodWidth(plan, selection, span);
  const most = Math.max(Math.floor(width / (ROOM_TO_SPARE * wanted)), 1);
  const across = Math.ceil(periods.length / Math.ceil(periods.length / most)) || 1;

  // Paper does not scroll, and bars with no names would help nobody.
  if (forPaper && wanted > 2 * width) return { pages: [], across, span, width, isCrowded: true };

  const mostRows = forPaper ? ROWS_ON_PAPER : ROWS_ON_SCREEN;
  const pages = [];
  let rows = Infinity;
  for (let at = 0; at < periods.length; at += across) {
    const own = periods.slice(at, at + across);
    const machines = selection.machines.filter((machine) =>
      own.some((period) => selection.hasShift(plan.shifts[machine][period])),
    );
    if (rows + machines.length > mostRows) {
      pages.push([]);
      rows = 0;
    }
    pages.at(-1).push({ periods: own, machines });
    rows += machines.length;
  }
  // A period with more lots than the window has room for scrolls sideways.
  return { pages, across, span, width: forPaper ? width : Math.max(width, wanted) };
}

// The least width of a period at which most of its lots have room for their names.
function periodWidth(plan, selection, span) {
  const names = d3.median(selection.items, (item) => widthOf(plan.items[item])) ?? 0;
  const named = Math.min(Math.max(names, LEAST_LABEL_WIDTH), MOST_LABEL_WIDTH) + LABEL_PADDING;
  const label = selection.items.length === 1 ? LONE_LOT_WIDTH : named;
  const shares = [...selection.lots].map((lot) => {
    const { used, lots } = plan.shifts[lot.machine][lot.period];
    return used ? (lot.end - lot.start - lot.setup_time) / span : 1 / lots.length;
  });
  const short = d3.quantile(shares.filter(Boolean), 0.3) ?? 1;
  return Math.min(Math.max(label / short, LEAST_PERIOD_WIDTH), MOST_PERIOD_WIDTH);
}

// The time that the width of a period stands for.
function spanOf(shifts) {
  const work = d3.max(shifts, (shift) => shift.used) ?? 0;
  const limit = d3.max(shifts, (shift) => shift.capacity + shift.max_overtime) ?? 0;
  // A capacity far above the work would squeeze the lots out of sight.
  return Math.max(work, Math.min(limit, 2 * work)) || limit || 1;
}

function periodsOf(page) {
  return page.flatMap((band) => band.periods);
}
