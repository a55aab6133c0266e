// The table of calls. Only one page of rows is ever in the document, so its size does not matter.
"use strict";

const PAGE_ROWS = 50;
const DIAGRAM = { width: 250, row: 14, gap: 3, head: 5, narrowest: 15, flank: 22 };
const data = JSON.parse(document.getElementById("data").textContent);
const control = (id) => document.getElementById(id);
const several = data.samples.length > 1;

const named = (fields, values) => Object.fromEntries(fields.map((name, i) => [name, values[i]]));
const loci = data.loci.map((values, order) => ({ order, ...named(data.locusFields, values) }));
const grouped = (number) => (number === null ? "" : number.toLocaleString("en-US"));

const columns = [
  { title: "position", key: "order", show: (c) => `${c.contig}:${grouped(c.start)}` },
  { title: "id", key: "id" },
  { title: "class", key: "svClass" },
  { title: "size", key: "size", number: true },
  { title: "blocks", key: "structure", show: diagram },
  { title: "gt", key: "gt" },
  ...(several ? [{ title: "carriers", key: "carriers", number: true }] : []),
  { title: "quality", key: "quality", number: true },
  { title: "fragments", key: "fragments", number: true },
  { title: "filter", key: "filter" },
];
const view = { calls: [], shown: [], column: columns[0], direction: 1, page: 0 };

function make(name, attributes = {}, ...children) {
  const drawn = ["svg", "polygon", "text"].includes(name);
  const element = drawn
    ? document.createElementNS("http://www.w3.org/2000/svg", name)
    : document.createElement(name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.append(...children); // strings become text, never markup
  return element;
}

// The reference above the haplotype. Widths follow the square roots of the blocks' lengths.
function diagram(call) {
  if (!call.structure) return call.joins;
  const names = call.reference.match(/[A-Za-z]\d*/g);
  const inner = call.lengths.slice(1, -1).map(Math.sqrt);
  const steps = call.structure.match(/[A-Za-z]\d*'?|_/g);
  const block = (step) => names.indexOf(step.replace("'", ""));
  const isFlank = (step) => [0, names.length - 1].includes(block(step));
  const longest = Math.max(...inner, 1);
  const natural = (step) => {
    if (isFlank(step)) return DIAGRAM.flank;
    const share = step === "_" ? 0.5 : inner[block(step) - 1] / longest;
    return Math.max(DIAGRAM.narrowest, 55 * share);
  };
  const total = (row) => row.reduce((sum, step) => sum + natural(step), 0);
  const scale = Math.min(1, (DIAGRAM.width - 2) / Math.max(total(names), total(steps)));
  const label = `${call.reference} to ${call.structure}`;
  const height = 2 * DIAGRAM.row + DIAGRAM.gap + 2;
  const svg = make("svg", { width: DIAGRAM.width, height, role: "img", "aria-label": label });
  [names, steps].forEach((row, level) => {
    const top = 1 + level * (DIAGRAM.row + DIAGRAM.gap);
    let left = 1;
    for (const step of row) {
      const colour = data.colours[(block(step) - 1) % data.colours.length];
      const fill = step === "_" ? "white" : isFlank(step) ? data.grey : colour;
      svg.append(...arrow(step, left, (left += natural(step) * scale), top, fill));
    }
  });
  return svg;
}

function arrow(step, left, right, top, fill) {
  const head = step === "_" ? 0 : Math.min(DIAGRAM.head, right - left);
  const [tail, neck, tip] = step.endsWith("'") ? [right, left + head, left] : [left, right - head, right];
  const [middle, bottom] = [top + DIAGRAM.row / 2, top + DIAGRAM.row];
  const points = [tail, top, neck, top, tip, middle, neck, bottom, tail, bottom].join(" ");
  const place = { x: (tail + neck) / 2, y: bottom - 3.5, "text-anchor": "middle" };
  const letter = right - left < 9 ? "" : step === "_" ? "ins" : step;
  return [make("polygon", { points, fill }), make("text", place, letter)];
}

function rowsOf(call) {
  const cells = columns.map(({ key, number, show }) => {
    const value = show ? show(call) : number ? grouped(call[key]) : call[key];
    return make("td", { class: number ? "number" : "" }, value);
  });
  const command = `${data.samples[control("sample").selectedIndex].command} ${call.arguments}`;
  const code = make("code", {}, command);
  const copy = make("button", { type: "button" }, "copy");
  copy.addEventListener("click", () => {
    getSelection().selectAllChildren(code);
    navigator.clipboard?.writeText(command).catch(() => {}); // it stays selected if this is refused
  });
  return [
    make("tr", { class: call.filter === "PASS" ? "call" : "call failed" }, ...cells),
    make("tr", { class: "command" }, make("td", { colspan: columns.length }, copy, code)),
  ];
}

function render() {
  const first = view.page * PAGE_ROWS;
  const page = view.shown.slice(first, first + PAGE_ROWS);
  control("call-table").tBodies[0].replaceChildren(...page.flatMap(rowsOf));
  const range = page.length ? `${grouped(first + 1)}-${grouped(first + page.length)}` : "0";
  const all = view.shown.length < view.calls.length ? ` (${grouped(view.calls.length)} in all)` : "";
  control("count").textContent = `${range} of ${grouped(view.shown.length)}${all}`;
  control("previous").disabled = view.page === 0;
  control("next").disabled = first + PAGE_ROWS >= view.shown.length;
}

// A region such as chr1:1,000-2,000, or else any part of an id, a contig or a block string.
function matcher(text) {
  const region = text.replaceAll(",", "").match(/^(.+):(\d+)(?:-(\d+))?$/);
  const word = text.toLowerCase();
  const holdsWord = (c) => `${c.id} ${c.contig} ${c.structure} ${c.joins}`.toLowerCase().includes(word);
  if (!region) return holdsWord;
  const [contig, start, end] = [region[1], Number(region[2]), Number(region[3] ?? region[2])];
  return (c) => (c.contig === contig && c.start <= end && c.end >= start) || holdsWord(c);
}

function update() {
  const matches = matcher(control("search").value.trim());
  const [svClass, gt, filter] = ["class", "gt", "filter"].map((id) => control(id).value);
  const least = Number(control("least").value);
  view.shown = view.calls.filter(
    (c) =>
      (!svClass || c.svClass === svClass) &&
      (!gt || c.gt === gt) &&
      (!filter || c.filter.split(";").includes(filter)) &&
      c.size >= least &&
      matches(c),
  );
  const { key, number } = view.column;
  const value = (call) => call[key] ?? (number ? -1 : "");
  view.shown.sort((a, b) => view.direction * ((value(a) > value(b)) - (value(a) < value(b))));
  for (const column of columns) column.header.removeAttribute("aria-sort");
  view.column.header.setAttribute("aria-sort", view.direction > 0 ? "ascending" : "descending");
  view.page = 0;
  render();
}

function chooseSample() {
  const { calls } = data.samples[control("sample").selectedIndex];
  view.calls = calls.map((values) => ({ ...loci[values[0]], ...named(data.callFields, values) }));
  update();
}

function offer(id, values) {
  control(id).append(...[...new Set(values)].sort().map((value) => new Option(value, value)));
}

for (const column of columns) {
  const button = make("button", { type: "button" }, column.title);
  column.header = make("th", { class: column.number ? "number" : "" }, button);
  button.addEventListener("click", () => {
    view.direction = view.column === column ? -view.direction : column.number ? -1 : 1;
    view.column = column;
    update();
  });
}
control("call-table").tHead.append(make("tr", {}, ...columns.map((column) => column.header)));
const everyCall = (field) => {
  const at = data.callFields.indexOf(field);
  return [...new Set(data.samples.flatMap((sample) => sample.calls.map((values) => values[at])))];
};
control("sample").append(...data.samples.map((sample) => new Option(sample.name)));
control("sample").parentElement.hidden = !several;
offer("class", loci.map((locus) => locus.svClass));
offer("gt", everyCall("gt"));
offer("filter", everyCall("filter").flatMap((filters) => filters.split(";")).filter(Boolean));
for (const id of ["search", "class", "gt", "filter", "least"]) control(id).addEventListener("input", update);
control("sample").addEventListener("input", chooseSample);
for (const [id, step] of [["previous", -1], ["next", 1]]) {
  control(id).addEventListener("click", () => {
    view.page += step;
    render();
  });
}
chooseSample();
