// Joins the filters to the charts and the tables.

const PAPER_WIDTH = 690;

function start() {
  const plan = readPlan(JSON.parse(document.getElementById("data").textContent));
  const tables = plan.tables.map((table, at) => tableView(plan, table, d3.select(`#table-${at}`)));
  const frame = document.getElementById("gantt");
  let selection, widths, layout;
  // The period that the Gantt chart keeps in view.
  let anchor = 0;

  function drawCharts(forPaper = false) {
    widths = ganttWidths(plan, forPaper ? PAPER_WIDTH : frame.clientWidth);
    layout = layoutOf(plan, selection, widths.periods, forPaper);
    drawLoad(plan, selection, widths);
    drawStock(plan, selection, widths);
    turnTo(anchor);
  }

  function drawAll(forPaper = false) {
    drawCharts(forPaper);
    for (const fill of tables) fill(selection, forPaper);
  }

  function turnTo(period) {
    anchor = period;
    const { pages } = layout;
    const at = Math.max(
      pages.findLastIndex((page) => periodsOf(page)[0] <= period),
      0,
    );
    const periods = periodsOf(pages[at] ?? []);
    hideTooltip();
    drawGantt(plan, selection, layout, pages[at] ?? [], widths);
    markPeriods(pages.length > 1 ? periods : []);
    d3.select("#gantt-shown").text(shownInWords(plan, selection, layout, periods));
    d3.select("#gantt-wide").attr("hidden", layout.width > widths.periods ? null : "");
    d3.select("#pager").attr("hidden", pages.length > 1 ? null : "");
    for (const [button, page] of [
      ["#earlier", pages[at - 1]],
      ["#later", pages[at + 1]],
    ]) {
      d3.select(button)
        .property("disabled", !page)
        .on("click", () => turnTo(periodsOf(page)[0]));
    }
  }

  function zoomIn({ target, type, key }) {
    if (!target.matches(".mark") || (type === "keydown" && key !== "Enter")) return;
    const shift = d3.select(target).datum();
    turnTo(shift.period);
    const cell = d3.selectAll("#gantt .shift").filter((each) => each === shift);
    cell.classed("chosen", true).node().scrollIntoView({ block: "center", inline: "start" });
    if (type === "keydown") cell.select(".mark").node()?.focus();
  }

  watchFilters(plan, (filters) => {
    const isNewRange = filters.first !== selection?.first || filters.last !== selection?.last;
    selection = selectionOf(plan, filters);
    if (isNewRange) anchor = filters.first;
    drawAll();
  });
  showFigures(d3.select("#gantt"), (lot) => describeLot(plan, lot));
  showFigures(d3.select("#load"), (shift) => describeShift(plan, shift));
  showFigures(d3.select("#stock"), (period) => describeStock(plan, period));
  d3.select("#load").on("click.zoom keydown.zoom", zoomIn);
  d3.selectAll("#attention a").on("click", ({ target }) => {
    d3.select(target.hash).property("open", true);
  });
  addEventListener("resize", () => {
    const isStale = frame.clientWidth !== widths.names + widths.periods;
    if (isStale && !matchMedia("print").matches) drawCharts();
  });
  addEventListener("beforeprint", () => drawAll(true));
  addEventListener("afterprint", () => drawAll());
}

function shownInWords(plan, selection, layout, periods) {
  if (layout.isCrowded) return "The lots are too many to name on paper. The tables list them.";
  if (!periods.length) return "No lot matches the filters.";
  const all = selection.lots.size;
  const shown = d3.sum(selection.lots, (lot) => periods.includes(lot.period));
  const some = shown < all ? `${number(shown)} of ` : "";
  return `${some}${counted(all, "lot")} · ${periodsInWords(plan, periods[0], periods.at(-1))}`;
}

// The class hides what the scripts replace, before it is laid out. If they fail, that comes back.
document.documentElement.classList.add("scripted");
addEventListener("DOMContentLoaded", () => {
  try {
    start();
  } catch (error) {
    document.documentElement.classList.remove("scripted");
    throw error;
  }
});
