"use strict";
// Users' text enters the page only through `textContent`.

const PAGE = 20;
const DIGITS = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 8 });
const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function dataOf(holder) {
  return JSON.parse(holder.querySelector("script").textContent);
}

async function inflated(base64, Type) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Type(await new Response(stream).arrayBuffer());
}

function spelt(value) {
  const size = Math.abs(value);
  if (Number.isNaN(value)) return "–";
  if (size === 0) return "0";
  if (size < 1e-5 || (size >= 1e15 && size < Infinity)) return value.toExponential(3);
  return (size >= 1e7 ? WHOLE : DIGITS).format(value);
}

// A table that keeps its rows in typed arrays, and has only one page of them in the document.
class Grid {
  static async open(holder) {
    const { size, columns, notable } = dataOf(holder);
    for (const column of columns) {
      column.values = await inflated(column.data, column.words ? Uint32Array : Float64Array);
    }
    return new Grid(holder, size, columns, notable && (await inflated(notable, Uint8Array)));
  }

  constructor(holder, size, columns, notable) {
    Object.assign(this, { size, columns, notable, order: null });
    this.part = (selector) => holder.querySelector(selector);
    this.headings = columns.map((column) => {
      const button = element("button", { textContent: column.name, onclick: () => this.sortBy(column) });
      return element("th", { className: column.words ? "" : "number" }, button);
    });
    this.part("thead").append(element("tr", {}, ...this.headings));
    this.part(".tools").hidden = size <= 5 && !notable;
    this.part("[type=search]").oninput = this.part("[type=checkbox]").onchange = () => this.select();
    this.part(".previous").onclick = () => this.show(this.first - PAGE);
    this.part(".next").onclick = () => this.show(this.first + PAGE);
    this.select();
  }

  // Numbers come largest first, and words in order; a second click turns that round.
  sortBy(column) {
    const usual = column.words ? 1 : -1;
    const again = this.order?.column === column && this.order.direction === usual;
    this.order = { column, direction: again ? -usual : usual };
    this.headings.forEach((heading, at) => {
      const word = this.order.direction > 0 ? "ascending" : "descending";
      heading.setAttribute("aria-sort", this.columns[at] === column ? word : "none");
    });
    this.select();
  }

  // A row matches when each word of the search is found in one of its keys.
  tests() {
    const sought = this.part("[type=search]").value.toLowerCase().split(/\s+/).filter(Boolean);
    const keys = this.columns.filter((column) => column.words);
    const tests = sought.map((text) => {
      const hits = keys.map((column) => column.words.map((word) => word.toLowerCase().includes(text)));
      return (row) => keys.some((column, at) => hits[at][column.values[row]]);
    });
    const hiding = this.notable && !this.part("[type=checkbox]").checked;
    return hiding ? [(row) => this.notable[row], ...tests] : tests;
  }

  select() {
    this.rows = new Uint32Array(this.size).map((_, row) => row);
    for (const test of this.tests()) this.rows = this.rows.filter(test);
    if (this.order) {
      const { column: { values }, direction } = this.order;
      const undefinedLast = (a, b) => Number.isNaN(values[a]) - Number.isNaN(values[b]);
      this.rows.sort((a, b) => direction * (values[a] - values[b]) || undefinedLast(a, b) || a - b);
    }
    this.show(0);
  }

  show(first) {
    const rows = [...this.rows.subarray(first, first + PAGE)];
    const cell = ({ words, values }, row) =>
      element("td", { textContent: words ? words[values[row]] : spelt(values[row]), className: words ? "" : "number" });
    this.first = first;
    this.part("tbody").replaceChildren(
      ...rows.map((row) => element("tr", {}, ...this.columns.map((column) => cell(column, row)))),
    );
    this.part(".count").textContent = rows.length
      ? `${WHOLE.format(first + 1)}–${WHOLE.format(first + rows.length)} of ${WHOLE.format(this.rows.length)}`
      : "no rows";
    this.part(".previous").disabled = first === 0;
    this.part(".next").disabled = first + PAGE >= this.rows.length;
    this.part(".previous").hidden = this.part(".next").hidden = this.rows.length <= PAGE;
  }
}

const AXIS = { automargin: true, gridcolor: "#e9edf2", zerolinecolor: "#b8c0cc", title: { standoff: 10 } };
const LOOK = {
  font: { family: "system-ui, sans-serif", size: 13, color: "#1c2430" },
  colorway: ["#1f5fa8", "#d9822b", "#2e8b57", "#b0413e", "#7a5aa6", "#2a9db0", "#8a6d3b", "#c2579a"],
  margin: { l: 50, r: 30, t: 30, b: 45 },
  xaxis: AXIS,
  yaxis: AXIS,
};

function draw(holder) {
  const figures = dataOf(holder);
  const chooser = holder.querySelector("select");
  const show = () => {
    const { data, layout } = structuredClone(figures[chooser ? chooser.selectedIndex : 0]);
    const settings = { responsive: true, displaylogo: false, showSendToCloud: false };
    Plotly.react(holder.querySelector(".chart"), data, { template: { layout: LOOK }, ...layout }, settings);
  };
  chooser?.addEventListener("change", show);
  show();
}

for (const holder of document.querySelectorAll(".grid")) {
  // A table is unpacked only when it is first opened.
  const open = () => Grid.open(holder);
  if (holder.open) open();
  else holder.addEventListener("toggle", open, { once: true });
}
document.querySelectorAll("h2").forEach((heading, at) => {
  heading.id = `section-${at + 1}`;
  document.querySelector("nav").append(element("a", { href: `#${heading.id}`, textContent: heading.textContent }));
});
document.querySelectorAll(".picture").forEach(draw);
