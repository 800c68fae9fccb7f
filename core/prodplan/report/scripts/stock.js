// The stock of the selected items, with what is late or lost below the line.

const STOCK_HEIGHT = 230;
const STOCK_SIDES = { stock: 1, late: -1, lost: -1 };
const STOCK_LIMITS = { safety_stock: "Safety stock", max_stock: "Most stock" };
const STOCK_FIGURES = {
  demand: "Demand",
  made: "Made",
  stock: "Stock",
  late: "Late",
  lost: "Lost",
};

function drawStock(plan, selection, widths) {
  const items = new Set(selection.items);
  const rows = plan.stock.filter((row) => items.has(row.item) && selection.isPeriod(row.period));
  const chart = d3.select("#stock").text("");
  d3.select("#stock-figure").attr("hidden", rows.length ? null : "");
  if (!rows.length) return;
  const isOne = items.size === 1;
  const whose = isOne ? isolated(plan.items[selection.items[0]]) : counted(items.size, "item");
  d3.select("#stock-items").text(whose);

  const periods = [...d3.group(rows, (row) => row.period)].map(([period, own]) => {
    return { period, rows: own, whose };
  });
  const layers = stockLayers(periods, selection);
  const limits = Object.keys(STOCK_LIMITS).filter((name) => isOne && rows.some((row) => row[name]));
  drawLegend(d3.select("#stock-keys"), stockKeys(plan, selection, layers, limits));
  d3.select("#stock-note").text(stockInWords(layers));
  if (!layers.length && !limits.length) return;
  const width = widths.names + widths.periods;
  const y = d3.scaleLinear(stockDomain(layers, rows, limits), [STOCK_HEIGHT - 24, 8]).nice(5);
  const left = Math.max(widths.names, d3.max(y.ticks(5), (tick) => widthOf(number(tick))) + 10);
  const x = d3.scaleBand(selection.periods, [left, width]);

  const svg = chart.append("svg").attr("viewBox", [0, 0, width, STOCK_HEIGHT]);
  drawStockAxes(svg, plan, x, y);
  for (const layer of layers) {
    svg
      .append("g")
      .attr("class", `${layer.key.side} ${layer.key.colour}`)
      .selectAll()
      .data(layer.filter(([low, high]) => high > low))
      .join("rect")
      .attr("x", (bar) => x(bar.data.period) + 0.15 * x.step())
      .attr("width", 0.7 * x.step())
      .attr("y", ([, high]) => y(high))
      .attr("height", ([low, high]) => y(low) - y(high));
  }
  for (const name of limits) drawLimit(svg, rows, name, x, y);
  svg
    .selectAll()
    .data(periods)
    .join("rect")
    .attr("class", "mark")
    .attr("role", "img")
    .attr("aria-label", ({ period }) => `Stock in ${plan.period_names[period]}`)
    .attr("x", ({ period }) => x(period))
    .attr("width", x.step())
    .attr("height", y.range()[0]);
  makeFocusable(chart);
}

function stockInWords(layers) {
  if (!layers.length) return "Nothing is in stock or late at the end of these periods.";
  const isShort = layers.some(({ key }) => key.side !== "stock");
  return `Units at the end of each period.${isShort ? " What is late or lost is below the line." : ""}`;
}

// Stock has a layer for each colour of items. What is late or lost has one for them all.
function stockLayers(periods, selection) {
  const colourOf = (row, side) => (side === "stock" && selection.colours.get(row.item)) || "";
  const keys = [
    ...["", ...selection.colours.values()].map((colour) => ({ side: "stock", colour })),
    ...["late", "lost"].map((side) => ({ side, colour: "" })),
  ];
  const units = ({ rows }, { side, colour }) =>
    STOCK_SIDES[side] * d3.sum(rows, (row) => (colourOf(row, side) === colour ? row[side] : 0));
  const layers = d3.stack().keys(keys).value(units).offset(d3.stackOffsetDiverging)(periods);
  return layers.filter((layer) => layer.some(([low, high]) => high > low));
}

function stockDomain(layers, rows, limits) {
  const ends = [0, ...layers.flat(2)];
  const values = (name) => (limits.includes(name) ? rows.map((row) => row[name]) : []);
  const top = d3.max([...ends, ...values("safety_stock")]);
  // A limit far above the stock would squeeze it out of sight.
  const near = values("max_stock").filter((limit) => limit <= 4 * top);
  return [d3.min(ends), d3.max([top, ...near]) || (d3.min(ends) ? 0 : 1)];
}

function drawStockAxes(svg, plan, x, y) {
  const [left, right] = x.range();
  const step = labelStep(plan.periods, x.step());
  const labelled = x
    .domain()
    .filter((_, at, all) => at % step === 0 && at + step / 2 <= all.length);
  const units = d3
    .axisLeft(y)
    .ticks(5)
    .tickSize(left - right)
    .tickFormat(number);
  const periods = d3.axisBottom(x).tickValues(labelled).tickSize(0).tickPadding(8);
  periods.tickFormat((period) => shortened(plan.periods[period], 14));
  svg.append("g").attr("transform", `translate(${left})`).call(units);
  svg.append("g").attr("transform", `translate(0 ${y.range()[0]})`).call(periods);
}

function drawLimit(svg, rows, name, x, y) {
  const points = rows.map((row) => [x(row.period), y(row[name])]);
  points.push([x.range()[1], points.at(-1)[1]]);
  svg.append("path").attr("class", name).attr("d", d3.line().curve(d3.curveStepAfter)(points));
}

function stockKeys(plan, selection, layers, limits) {
  const names = new Map([...selection.colours].map(([item, colour]) => [colour, plan.items[item]]));
  return [
    ...layers.map(({ key }) => [
      `${key.side} ${key.colour}`,
      names.get(key.colour) ?? STOCK_FIGURES[key.side],
    ]),
    ...limits.map((name) => [name, STOCK_LIMITS[name]]),
  ];
}

function describeStock(plan, { period, rows, whose }) {
  const names = { ...STOCK_FIGURES, ...(rows.length === 1 ? STOCK_LIMITS : {}) };
  const totals = Object.entries(names).map(([key, name]) => {
    const total = d3.sum(rows, (row) => row[key]);
    return (total || key === "stock") && [name, number(total)];
  });
  return { title: whose, figures: [["Period", plan.periods[period]], ...totals] };
}
