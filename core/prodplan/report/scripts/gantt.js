// The Gantt chart: one page of bands, with a bar for each lot.

const PERIOD_GAP = 10;
const LABEL_PADDING = 4;

function ganttWidths(plan, width) {
  const longest = d3.max(plan.machines, widthOf);
  const names = Math.ceil(Math.min(Math.max(longest + 22, 60), width / 5));
  return { names, periods: width - names };
}

function drawGantt(plan, selection, layout, bands, widths) {
  const chart = d3.select("#gantt").text("");
  const pixels = layout.width / layout.across - PERIOD_GAP;
  const x = d3.scaleLinear([0, layout.span], [0, 100]).clamp(true);
  chart.style("--names", `${widths.names}px`).style("--across", layout.across);
  for (const { periods, machines } of bands) {
    const band = chart.append("div").attr("class", "band");
    band.style("min-width", `${widths.names + layout.width}px`);
    drawPeriods(band.append("div").attr("class", "lane periods"), plan, periods, x, pixels);
    for (const machine of machines) {
      const lane = band.append("div").attr("class", "lane");
      drawName(lane.append("div"), plan.machines[machine], widths.names);
      for (const period of periods) {
        const shift = plan.shifts[machine][period];
        const cell = lane.append("div").attr("class", "shift").datum(shift);
        drawCapacity(cell, shift, x);
        for (const lot of shift.lots) drawLot(cell, plan, selection, lot, x, pixels);
        if (shift.overtime) box(cell, "overtime", x(shift.capacity), x(shift.used));
      }
    }
  }
  makeFocusable(chart);
  // Where only some lots match, the first of them may lie beyond the window.
  const first = chart.select(".lot").node();
  chart.property("scrollLeft", (first?.offsetLeft ?? 0) - widths.periods / 2);
  drawKeys(d3.select("#gantt-keys"), plan, selection, chart);
}

function drawName(cell, name, pixels) {
  const short = fitted(name, pixels - 12) || shortened(name, FEWEST_LETTERS);
  cell.attr("class", "name").attr("title", name).append("bdi").text(short);
}

function drawPeriods(lane, plan, periods, x, pixels) {
  lane.append("div");
  const ticks = x.ticks(Math.max(pixels / 90, 2)).filter((tick) => x(tick) < 100 - 2000 / pixels);
  for (const period of periods) {
    const cell = lane.append("div").attr("class", "period");
    cell
      .append("h3")
      .append("bdi")
      .text(shortened(plan.period_titles[period], pixels / 7));
    for (const tick of ticks) box(cell, "tick", x(tick), x(tick)).text(number(tick));
  }
}

function drawCapacity(cell, shift, x) {
  const { capacity, max_overtime: extra } = shift;
  if (capacity === null) return;
  if (capacity + extra === 0) box(cell, "closed", 0, 100).text(shift.lots.length ? "" : "closed");
  if (capacity) box(cell, "free", 0, x(capacity));
  if (extra) box(cell, "allowed", x(capacity), x(capacity + extra));
}

function drawLot(cell, plan, selection, lot, x, pixels) {
  const { lots, used } = cell.datum();
  // Lots that take no time, such as a supplier's, share their period evenly.
  const share = (at) => (100 * (lots.indexOf(lot) + at)) / lots.length;
  const [left, right] = used ? [x(lot.start), x(lot.end)] : [share(0), share(1)];
  if (!selection.lots.has(lot)) {
    box(cell, "other", left, right);
    return;
  }
  const name = plan.items[lot.item];
  const bar = box(cell, `mark lot ${selection.colours.get(lot.item) ?? ""}`, left, right)
    .datum(lot)
    .attr("role", "img")
    .attr("aria-label", `${name}, ${number(lot.quantity)}`);
  const setup = used ? x(lot.start + lot.setup_time) - left : 0;
  if (setup)
    bar
      .append("i")
      .attr("class", "setup")
      .style("width", `${(100 * setup) / (right - left)}%`);
  if (lot.carried) bar.classed("carried", true);

  const room = ((right - left - setup) / 100) * pixels - LABEL_PADDING;
  const [label, quantity] = [fitted(name, room), number(lot.quantity)];
  if (label) {
    const text = bar.append("span");
    text.append("bdi").text(label);
    if (widthOf(quantity) <= room) text.append("small").text(quantity);
  } else if (selection.items.length === 1) {
    // One item needs no name, and its quantity may reach over the lots around it.
    bar
      .append("b")
      .classed("last", left > 80)
      .text(quantity);
  }
}

function box(cell, classes, left, right) {
  const element = cell.append("div").attr("class", classes);
  return element.style("left", `${left}%`).style("width", `${right - left}%`);
}

const MARKS = {
  setup: "Setup",
  carried: "Setup kept for the next period",
  free: "Free",
  allowed: "Overtime allowed",
  overtime: "Over capacity",
  closed: "Closed",
  other: "Other lots",
};

// The legend names only what is drawn.
function drawKeys(legend, plan, selection, chart) {
  const keys = [
    ...[...selection.colours].map(([item, colour]) => [colour, plan.items[item]]),
    ...Object.entries(MARKS),
  ];
  drawLegend(
    legend,
    keys.filter(([name]) => !chart.select(`.${name}`).empty()),
  );
}

function drawLegend(legend, keys) {
  legend.text("");
  for (const [classes, name] of keys) {
    const key = legend.append("li");
    key.append("i").attr("class", classes);
    key.append("bdi").text(shortened(name, 40));
  }
}

function describeLot(plan, lot) {
  const more = Object.entries(plan.figures).map(([name, values]) => [name, values[lot.row]]);
  return {
    title: plan.items[lot.item],
    figures: [
      ["Quantity", number(lot.quantity)],
      ["Machine", plan.machines[lot.machine]],
      ["Period", plan.periods[lot.period]],
      lot.end && ["Time", `${number(lot.start)} to ${number(lot.end)}`],
      lot.setup_time && ["Setup time", number(lot.setup_time)],
      lot.carried && ["Setup", "kept for the next period"],
      ...more.filter(([, value]) => value),
    ],
  };
}
