// The figures of a mark, for the pointer, a tap or the keyboard.

const MARGIN = 8;

// `describe` gives the title and the rows of figures for a mark's datum.
function showFigures(chart, describe) {
  const show = ({ target }) => {
    const mark = target.closest(".mark");
    if (mark) showTooltip(mark, describe(d3.select(mark).datum()));
    else hideTooltip();
  };
  chart
    .on("pointerover focusin", show)
    .on("pointerleave", ({ pointerType }) => pointerType === "touch" || hideTooltip())
    .on("focusout", hideTooltip)
    .on("keydown", (event) => moveFocus(chart, event));
}

function showTooltip(mark, { title, figures }) {
  hideTooltip();
  const tooltip = d3.select("#tooltip").attr("hidden", null);
  tooltip.select("strong").text(shortened(title, 300));
  const list = tooltip.select("dl").text("");
  for (const [name, value] of figures.filter(Boolean)) {
    list.append("dt").attr("dir", "auto").text(shortened(name, 40));
    list.append("dd").append("bdi").text(shortened(value, 100));
  }
  mark.setAttribute("aria-describedby", "tooltip");

  tooltip.style("left", 0);
  const [at, own] = [mark, tooltip.node()].map((each) => each.getBoundingClientRect());
  const { clientWidth, clientHeight } = document.documentElement;
  const left = Math.min(at.left + (at.width - own.width) / 2, clientWidth - own.width - MARGIN);
  const fitsBelow = at.bottom + MARGIN + own.height < clientHeight;
  const top = fitsBelow ? at.bottom + MARGIN : Math.max(at.top - MARGIN - own.height, MARGIN);
  tooltip.style("left", `${Math.max(left, MARGIN) + scrollX}px`).style("top", `${top + scrollY}px`);
}

function hideTooltip() {
  d3.select("#tooltip").attr("hidden", "");
  d3.select(".mark[aria-describedby]").attr("aria-describedby", null);
}

// A chart is one stop for the Tab key, however many marks it has. The arrows move within it.
function makeFocusable(chart) {
  chart.selectAll(".mark").attr("tabindex", (_, at) => (at ? -1 : 0));
}

function moveFocus(chart, event) {
  if (event.key === "Escape") hideTooltip();
  const marks = chart.selectAll(".mark").nodes();
  const at = marks.indexOf(event.target);
  const find = {
    ArrowLeft: () => marks[at - 1],
    ArrowRight: () => marks[at + 1],
    ArrowUp: () => nearestMark(marks, event.target, -1),
    ArrowDown: () => nearestMark(marks, event.target, 1),
  }[event.key];
  const next = at >= 0 && find?.();
  if (next) {
    event.preventDefault();
    chart.select('.mark[tabindex="0"]').attr("tabindex", -1);
    d3.select(next).attr("tabindex", 0).node().focus();
  }
}

function nearestMark(marks, from, direction) {
  const here = from.getBoundingClientRect();
  const distance = (mark) => {
    const there = mark.getBoundingClientRect();
    const [across, down] = [there.left - here.left, direction * (there.top - here.top)];
    return down > 1 ? 1e4 * Math.round(down) + Math.abs(across) : undefined;
  };
  return d3.least(marks, distance);
}
