// The tables, filtered. A column is its distinct texts, and for each row the index of one.

const ROWS_AT_A_TIME = 50;
const MOST_ROWS_PRINTED = 20000;
const LONG_TEXT = 30;

// Takes over the table that the page was written with, and returns a function that fills it.
function tableView(plan, table, details) {
  const indices = keyIndices(plan, table);
  const more = details.append("button").attr("type", "button").attr("class", "more");
  const held = table.columns[0]?.rows.length ?? 0;
  const cut = `Only the first ${number(held)} rows are searched. Saving as CSV gives them all.`;
  details.select(".cut").text(held < table.count ? cut : "");
  let [rows, shown, wasOpen] = [[], 0, null];

  function draw() {
    const body = details.select("tbody").text("");
    // A folded table costs nothing until it is opened.
    wasOpen = details.property("open");
    const drawn = wasOpen ? rows.slice(0, shown) : [];
    for (const row of drawn) drawRow(body.append("tr"), table, row);
    const left = rows.length - drawn.length;
    more.attr("hidden", left ? null : "").text(counted(left, "more row"));
  }

  more.on("click", () => {
    shown *= 4;
    draw();
  });
  details.on("toggle", () => wasOpen === details.property("open") || draw());
  return (selection, forPaper) => {
    rows = matchingRows(plan, table, indices, selection);
    shown = forPaper ? MOST_ROWS_PRINTED : ROWS_AT_A_TIME;
    const some = rows.length < table.count ? `${number(rows.length)} of ` : "";
    details.select("summary .note").text(some + counted(table.count, "row"));
    // What is searched for may be in a table alone, as an order is.
    if (selection.wanted && !selection.machines.length && rows.length)
      details.property("open", true);
    details.select(".scroll").classed("filled", rows.length > 0);
    draw();
  };
}

function drawRow(line, table, row) {
  for (const { texts, rows, numeric } of table.columns) {
    const text = texts[rows[row]];
    line
      .append("td")
      .attr("class", numeric ? "n" : textClass(text))
      .text(text);
  }
}

function textClass(text) {
  if (text.includes("\n")) return "lines";
  return text.length > LONG_TEXT ? "long" : null;
}

// For each of item, machine and period that the table has, a function from a row to its index.
function keyIndices(plan, table) {
  const indices = {};
  for (const { key, texts, rows } of table.columns.filter((column) => column.key)) {
    const known = new Map(plan[`${key}s`].map((name, at) => [name, at]));
    const own = texts.map((text) => known.get(text));
    indices[key] = (row) => own[rows[row]];
  }
  return indices;
}

function matchingRows(plan, table, { item, machine, period }, selection) {
  const found = table.columns.map(({ texts }) => texts.map(selection.found));
  const isFound = (row) => table.columns.some(({ rows }, at) => found[at][rows[row]]);
  const [items, machines] = [new Set(selection.items), new Set(selection.machines)];

  // A row with only a machine or only an item is tied to the other by the lots.
  function isTied(row) {
    if (item) return !machine && items.has(item(row));
    const shift = machine && period && plan.shifts[machine(row)]?.[period(row)];
    return shift ? selection.hasShift(shift) : Boolean(machine) && machines.has(machine(row));
  }
  const passes = (wanted, own, other, row) =>
    wanted === null || (own ? own(row) === wanted : !other || isTied(row));

  return d3
    .range(table.columns[0]?.rows.length ?? 0)
    .filter(
      (row) =>
        (!period || period(row) === undefined || selection.isPeriod(period(row))) &&
        passes(selection.item, item, machine, row) &&
        passes(selection.machine, machine, item, row) &&
        (isFound(row) || isTied(row)),
    );
}
