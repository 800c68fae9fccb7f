// Numbers and names as a planner reads them. Users' text reaches the page only as text nodes.

// Halves are rounded as in the tables, which Python wrote.
const formatOf = (digits) =>
  new Intl.NumberFormat("en-GB", { ...digits, roundingMode: "halfEven" });
const LARGE_NUMBER = formatOf({ maximumFractionDigits: 2 });
const SMALL_NUMBER = formatOf({ maximumSignificantDigits: 5 });
const PERCENT = formatOf({ style: "percent" });
const LABEL_FONT = '12px "Helvetica Neue", Arial, "Liberation Sans", sans-serif';
const FEWEST_LETTERS = 6;
const measurer = Object.assign(document.createElement("canvas").getContext("2d"), {
  font: LABEL_FONT,
});

function number(value) {
  return (Math.abs(value) >= 10 ? LARGE_NUMBER : SMALL_NUMBER).format(value + 0);
}

function percent(share) {
  return PERCENT.format(share);
}

function counted(count, noun) {
  return `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
}

function periodsInWords(plan, first, last) {
  const [from, to] = [first, last].map((period) => isolated(plan.period_names[period]));
  return first === last ? from : `${from} to ${to}`;
}

// A right-to-left name must not reorder the sentence around it.
function isolated(name) {
  return `\u2068${shortened(name, 60)}\u2069`;
}

// Its end stays, since numbers often do.
function shortened(name, most) {
  const letters = [...name];
  if (letters.length <= most) return name;
  const tail = Math.floor(most / 2);
  return [...letters.slice(0, most - 1 - tail), "…", ...letters.slice(-tail)].join("");
}

function widthOf(text) {
  return measurer.measureText(text).width;
}

// A name is cut only while enough is left to know it by.
function fitted(name, pixels) {
  if (widthOf(name) <= pixels) return name;
  for (let most = Math.min(name.length, Math.floor(pixels / 5)); most >= FEWEST_LETTERS; most--) {
    const short = shortened(name, most);
    if (widthOf(short) <= pixels) return short;
  }
  return "";
}

// Every `step`th period is labelled, where each has `pixels` of room.
function labelStep(labels, pixels) {
  return Math.ceil((d3.max(labels, (label) => widthOf(shortened(label, 14))) + 10) / pixels);
}
