// The load of each machine in each period: the whole plan at a glance, and the way into it.

const MOST_LOAD_MACHINES = 100;
const MOST_LOAD_PERIODS = 156;
const LEAST_CELL_WIDTH = 10;
const shade = d3.scaleLinear([0, 0.6, 1], ["#f7fafd", "#b4d0ea", "#2f6fb0"]).clamp(true);

function drawLoad(plan, selection, widths) {
  const limited = selection.machines.filter((each) => plan.shifts[each][0].capacity !== null);
  const machines = limited.slice(0, MOST_LOAD_MACHINES);
  const periods = selection.periods.slice(0, MOST_LOAD_PERIODS);
  const isCut = machines.length < limited.length || periods.length < selection.periods.length;
  d3.select("#load-figure").attr("hidden", machines.length ? null : "");
  d3.select("#load-cut").text(
    isCut
      ? `These are the first ${counted(machines.length, "machine")} and ` +
          `${counted(periods.length, "period")}. The filters reach the others.`
      : "",
  );

  const chart = d3.select("#load").text("");
  const pixels = Math.max(widths.periods / periods.length, LEAST_CELL_WIDTH);
  chart.style("--names", `${widths.names}px`).style("--across", periods.length);
  const step = labelStep(plan.periods, pixels);
  const labels = chart.append("div").attr("class", "lane");
  labels.append("div");
  for (const [at, period] of periods.entries()) {
    const isLabelled = at % step === 0 && at + step <= periods.length;
    const label = labels.append("div").attr("class", "label").datum(period);
    label.append("bdi").text(isLabelled ? shortened(plan.periods[period], 14) : "");
  }
  for (const machine of machines) {
    const lane = chart.append("div").attr("class", "lane");
    drawName(lane.append("div"), plan.machines[machine], widths.names);
    for (const period of periods) {
      const shift = plan.shifts[machine][period];
      const cell = lane.append("div").datum(shift);
      if (selection.hasShift(shift)) drawShare(cell, plan, shift, pixels);
    }
  }
  makeFocusable(chart);
}

function drawShare(cell, plan, shift, pixels) {
  const share = shift.capacity ? shift.used / shift.capacity : null;
  const written = share === null ? "closed" : percent(share);
  const place = `${plan.machines[shift.machine]}, ${plan.period_names[shift.period]}`;
  cell.attr("role", "button").attr("aria-label", `${place}: ${written}`);
  if (shift.overtime) cell.attr("class", "mark over");
  else if (share === null) cell.attr("class", "mark closed");
  else
    cell
      .attr("class", "mark")
      .classed("dark", share > 0.85)
      .style("background", shade(share));
  if (shift.used && widthOf(written) < pixels) cell.text(written);
}

// Underlines the periods that the Gantt chart shows, where it does not show them all.
function markPeriods(periods) {
  d3.selectAll("#load .label").classed("shown", (period) => periods.includes(period));
}

function describeShift(plan, shift) {
  const { capacity, used, overtime, lots } = shift;
  return {
    title: plan.machines[shift.machine],
    figures: [
      ["Period", plan.periods[shift.period]],
      capacity && ["Load", percent(used / capacity)],
      ["Work", number(used)],
      ["Of it, setups", number(d3.sum(lots, (lot) => lot.setup_time))],
      ["Capacity", number(capacity)],
      overtime && ["Over capacity", number(overtime)],
      ["Lots", number(lots.length)],
    ],
  };
}
