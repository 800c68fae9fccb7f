// The filters and the search above the charts.

const TYPING_PAUSE = 120;

// Calls `onChange` with the filters' values, at once and after each change.
function watchFilters(plan, onChange) {
  const form = document.getElementById("filters");
  const fields = Object.fromEntries(
    ["item", "machine", "first", "last", "text"].map((name) => [name, form.elements[`by-${name}`]]),
  );
  const cleared = { item: "", machine: "", first: 0, last: plan.periods.length - 1, text: "" };
  const lists = {
    item: plan.items,
    machine: plan.machines,
    first: plan.periods,
    last: plan.periods,
  };
  for (const [name, names] of Object.entries(lists)) {
    names.forEach((text, at) => fields[name].add(new Option(shortened(text, 60), at)));
  }

  function tell() {
    const index = (name) => (fields[name].value === "" ? null : Number(fields[name].value));
    const isClear = Object.entries(cleared).every(
      ([name, value]) => fields[name].value === `${value}`,
    );
    form.elements.clear.disabled = isClear;
    const filters = {
      ...Object.fromEntries(Object.keys(lists).map((name) => [name, index(name)])),
      text: fields.text.value,
    };
    d3.select("#filtered").text(isClear ? "" : filtersInWords(plan, filters));
    onChange(filters);
  }

  function set(values) {
    for (const [name, value] of Object.entries(values)) fields[name].value = value;
    tell();
  }

  let typing;
  form.addEventListener("input", ({ target }) => {
    clearTimeout(typing);
    if (target === fields.text) {
      typing = setTimeout(tell, TYPING_PAUSE);
    } else if (Number(fields.first.value) > Number(fields.last.value)) {
      set({ first: target.value, last: target.value });
    } else {
      tell();
    }
  });
  form.addEventListener("submit", (event) => event.preventDefault());
  form.elements.clear.addEventListener("click", () => set(cleared));
  set(cleared);
}

// Paper has no filters, and must not pass for the whole plan.
function filtersInWords(plan, { item, machine, first, last, text }) {
  const parts = [
    item !== null && isolated(plan.items[item]),
    machine !== null && isolated(plan.machines[machine]),
    last - first + 1 < plan.periods.length && periodsInWords(plan, first, last),
    text.trim() && `what contains "${isolated(text.trim())}"`,
  ];
  return `Filtered to: ${parts.filter(Boolean).join("; ")}.`;
}
