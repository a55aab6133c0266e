// The table of calls. Only one page of rows is ever in the document, so its size does not matter.

const PAGE_ROWS = 50;
const NAMED_GENES = 3; // of one call; the rest are folded away
const NAMED_SAMPLES = 4; // up to so many, each row gives the others' genotypes too
const data = JSON.parse(document.getElementById("data").textContent);
const control = (id) => document.getElementById(id);
const several = data.samples.length > 1;

const named = (fields, values) => Object.fromEntries(fields.map((name, i) => [name, values[i]]));
const loci = data.loci.map((values, order) => ({ order, ...named(data.locusFields, values) }));
const grouped = (number) => (number === null ? "" : number.toLocaleString("en-US"));

const everyCall = (field) => {
  const at = data.callFields.indexOf(field);
  return [...new Set(data.samples.flatMap((sample) => sample.calls.map((values) => values[at])))];
};
// `GENE:term`. A gene's name may hold a colon.
const effects = (texts) => texts.map((text) => text.match(/^(?:(.*):)?(.*)$/s).slice(1).map((part) => part ?? ""));
const annotated = loci.some((locus) => locus.consequences.length) || everyCall("rival").some(Boolean);
const flagged = everyCall("flag").some(Boolean);
const inherited = everyCall("inheritance").some((terms) => terms.length);
const compared = loci.some((locus) => locus.known);
const small = (text) => make("small", {}, text);
const caution = (text) => make("small", { class: "caution" }, text);
const lines = (...parts) => make("div", {}, ...parts);
const spaced = (term) => term.replaceAll("_", " ");

const columns = [
  { title: "position", key: "order", show: positionOf },
  { title: "id", key: "id" },
  { title: "class", key: "svClass", show: classOf },
  { title: "size", key: "size", number: true, show: (c) => lines(grouped(c.size), small(c.sizeRange)) },
  { title: "blocks", key: "structure", show: blocksOf },
  { title: "gt", key: "gt", show: (c) => lines(c.gt, ...othersGenotypes(c)) },
  several && { title: "carriers", key: "carriers", number: true },
  (flagged || inherited) && { title: "origin", key: "flagQuality", falling: true, show: flagOf },
  annotated && { title: "genes", key: "gravity", show: genesOf },
  compared && { title: "known", key: "maxFrequency", show: knownOf },
  { title: "quality", key: "quality", number: true },
  { title: "fragments", key: "fragments", number: true },
  { title: "filter", key: "filter", show: (c) => lines(c.filter, ...c.cautions.map(caution)) },
].filter(Boolean);
const FOREMOST = { key: "priority" }; // the order until a heading is clicked
const ranked = flagged || inherited || annotated || compared || data.lists.length;
const view = { calls: [], shown: [], column: ranked ? FOREMOST : columns[0], direction: 1, page: 0 };
const family = (data.samples.length <= NAMED_SAMPLES ? data.samples : []).map(({ name, calls }) => ({
  name,
  calls: new Map(calls.map((values) => [values[0], named(data.callFields, values)])),
}));

function positionOf({ contig, places }) {
  const place = ([name, first, last]) => `${name}:${grouped(first)}${last > first ? `-${grouped(last)}` : ""}`;
  const [home, ...others] = [...places].sort((a, b) => (b[0] === contig) - (a[0] === contig));
  const end = small(home[2] > home[1] ? `to ${grouped(home[2])}` : "");
  return lines(`${home[0]}:${grouped(home[1])}`, end, ...others.map((other) => small(place(other))));
}

function classOf(call) {
  return lines(call.svClass, ...[call.name.replace(/_(?=[a-z]+(_|$))/g, " "), ...call.descriptions].map(small));
}

function blocksOf(call) {
  return lines(diagram(call, data), ...(call.runnerUp ? [caution(`${call.runnerUp} fits as well`)] : []));
}

function othersCalls(call) {
  const others = family.filter((_, index) => index !== control("sample").selectedIndex);
  return others.map(({ name, calls }) => [name, calls.get(call.locus)]);
}

function othersGenotypes(call) {
  return othersCalls(call).map(([name, other]) => small(`${name} ${other?.gt ?? "./."}`));
}

function flagOf(call) {
  const flag = call.flag ? [make("strong", {}, call.flag), small(`quality ${grouped(call.flagQuality)}`)] : [];
  const terms = call.inheritance.filter((term) => !(call.flag && term === "de_novo"));
  return lines(...flag, make("div", { class: "wraps" }, terms.map(spaced).join(", ")));
}

function knownOf({ known, maxFrequency }) {
  return known ? lines(maxFrequency ? String(Number(maxFrequency.toPrecision(2))) : "", small(known[0])) : "";
}

// The genes that were asked for come first.
function genesOf(call) {
  const wanted = effectMatcher();
  const line = ([gene, term]) => make("div", {}, make("em", {}, gene), ` ${term}`);
  const detailed = ([gene, term]) => {
    const its = ([genes, , , terms]) => genes.split("::").includes(gene) && terms.split("&")[0] === term;
    const [genes, transcript, , terms, exons] = call.leading.find(its) ?? [];
    const words = terms && [genes === gene ? transcript : genes, exons, ...terms.split("&").slice(1)];
    return words ? lines(line([gene, term]), make("small", { class: "wraps" }, words.join(" "))) : line([gene, term]);
  };
  const all = effects(call.consequences).sort((a, b) => wanted(b) - wanted(a));
  const cell = lines(...all.slice(0, NAMED_GENES).map(detailed));
  const folded = (title, items) => {
    const details = make("details", {}, make("summary", {}, title));
    details.addEventListener("toggle", () => details.append(...items()), { once: true });
    cell.append(details);
  };
  const rest = all.slice(NAMED_GENES);
  if (rest.length) folded(`${grouped(rest.length)} more`, () => rest.map(detailed));
  const lists = call.listed.map(([column]) => column).filter((column) => data.lists.includes(column));
  if (lists.length) cell.append(small(`listed in ${lists.join(", ")}`));
  if (call.rival?.length) folded("a rival structure differs", () => effects(call.rival).map(line));
  else if (call.rival) cell.append(small("a rival structure affects no gene"));
  return cell;
}

function rowsOf(call) {
  const cells = columns.map(({ key, number, show }) => {
    const value = show ? show(call) : number ? grouped(call[key]) : call[key];
    return make("td", { class: number ? "number" : "" }, value);
  });
  const sample = data.samples[control("sample").selectedIndex];
  const panel = make("div", { class: "evidence", hidden: "" }, copyable(`${sample.command} ${call.arguments}`));
  const toggle = make("button", { type: "button", "aria-expanded": false }, "evidence");
  const samples = [[sample.name, call], ...othersCalls(call).filter(([, each]) => each)];
  const fill = () => panel.prepend(...evidenceOf(call, samples, data.pictures[call.locus]));
  toggle.addEventListener("click", fill, { once: true });
  toggle.addEventListener("click", () => toggle.setAttribute("aria-expanded", !panel.toggleAttribute("hidden")));
  const name = make("span", { class: "hgvs" }, call.hgvs);
  return [
    make("tr", { class: call.filter === "PASS" ? "call" : "call failed" }, ...cells),
    make("tr", { class: "details" }, make("td", { colspan: columns.length }, toggle, name, panel)),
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

// A region such as chr1:1,000-2,000, or else any part of an id, a contig, a name or a block string.
function matcher(text) {
  const region = text.replaceAll(",", "").match(/^(.+):(\d+)(?:-(\d+))?$/);
  const word = text.toLowerCase();
  const holdsWord = (c) => `${c.id} ${c.contig} ${c.name} ${c.structure} ${c.joins} ${c.descriptions} ${c.hgvs}`.toLowerCase().includes(word);
  if (!region) return holdsWord;
  const [contig, start, end] = [region[1], Number(region[2]), Number(region[3] ?? region[2])];
  return (c) => c.places.some(([own, first, last]) => own === contig && first <= end && last >= start) || holdsWord(c);
}

// Whole names of genes, as from a panel, and the chosen term. Both must hold of the same gene.
function effectMatcher() {
  const genes = new Set(control("gene").value.toLowerCase().split(/[\s,;]+/).filter(Boolean));
  const chosen = control("consequence").value;
  return ([gene, term]) => (!genes.size || genes.has(gene.toLowerCase())) && (!chosen || term === chosen);
}

function update() {
  const matches = matcher(control("search").value.trim());
  const [svClass, gt, filter, flag, rarest] = ["class", "gt", "filter", "flag", "rarest"].map((id) => control(id).value);
  const [inheritance, list] = ["inheritance", "list"].map((id) => control(id).value);
  const wanted = (control("gene").value.trim() || control("consequence").value) && effectMatcher();
  const least = Number(control("least").value);
  view.shown = view.calls.filter(
    (c) =>
      (!svClass || c.svClass === svClass) &&
      (!gt || c.gt === gt) &&
      (!filter || c.filter.split(";").includes(filter)) &&
      (!flag || c.flag === flag) &&
      (!inheritance || c.inheritance.includes(inheritance)) &&
      (!list || c.listed.some(([column]) => column === list)) &&
      (!rarest || (c.maxFrequency ?? 0) <= Number(rarest)) &&
      (!wanted || effects([...c.effects, ...(c.rival ?? [])]).some(wanted)) &&
      c.size >= least &&
      matches(c),
  );
  const { key, number, falling } = view.column;
  const value = (call) => call[key] ?? (number || falling ? -1 : "");
  view.shown.sort((a, b) => view.direction * ((value(a) > value(b)) - (value(a) < value(b))));
  for (const column of columns) column.header.removeAttribute("aria-sort");
  view.column.header?.setAttribute("aria-sort", view.direction > 0 ? "ascending" : "descending");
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
    view.direction = view.column === column ? -view.direction : column.number || column.falling ? -1 : 1;
    view.column = column;
    update();
  });
}
control("call-table").tHead.append(make("tr", {}, ...columns.map((column) => column.header)));
control("sample").append(...data.samples.map((sample) => new Option(sample.name)));
const firstSample = data.samples.findIndex(({ name }) => name === data.firstSample);
control("sample").selectedIndex = ranked ? Math.max(firstSample, 0) : 0;
const offered = {
  sample: several,
  gene: annotated,
  consequence: annotated,
  flag: flagged,
  inheritance: inherited,
  list: data.lists.length,
  rarest: compared,
};
for (const [id, useful] of Object.entries(offered)) control(id).parentElement.hidden = !useful;
offer("consequence", loci.flatMap((locus) => effects(locus.effects).map(([, term]) => term)));
offer("inheritance", everyCall("inheritance").flat());
offer("list", data.lists);
offer("flag", everyCall("flag").filter(Boolean));
offer("class", loci.map((locus) => locus.svClass));
offer("gt", everyCall("gt"));
offer("filter", everyCall("filter").flatMap((filters) => filters.split(";")).filter(Boolean));
for (const field of document.querySelectorAll(".controls input, .controls select:not(#sample)")) {
  field.addEventListener("input", update);
}
control("genome").addEventListener("click", ({ target }) => {
  if (!target.dataset.call) return;
  control("search").value = target.dataset.call;
  update();
  control("calls").scrollIntoView();
});
control("sample").addEventListener("input", chooseSample);
control("save").addEventListener("click", () => saveTable(control("sample").selectedOptions[0].text, view.shown));
for (const [id, step] of [["previous", -1], ["next", 1]]) {
  control(id).addEventListener("click", () => {
    view.page += step;
    render();
  });
}
chooseSample();
