// The table of a cohort's loci. Only one page of rows is ever in the document.

const PAGE_ROWS = 50;
const data = JSON.parse(document.getElementById("data").textContent);
const control = (id) => document.getElementById(id);
const loci = data.loci.map((values, order) => ({
  order,
  ...Object.fromEntries(data.fields.map((name, i) => [name, values[i]])),
}));
const grouped = (number) => number.toLocaleString("en-US");
const genesOf = (locus) => [...new Set(locus.consequences.map((text) => text.replace(/:[^:]*$/, "")))];
const withNote = (text, note) => make("div", {}, text, make("small", {}, note));

const columns = [
  { title: "position", key: "order", show: ({ places: [[contig, start]] }) => `${contig}:${grouped(start)}` },
  { title: "id", key: "id" },
  { title: "class", key: "svClass" },
  { title: "size", key: "size", number: true },
  { title: "blocks", key: "structure", show: (locus) => diagram(locus, data) },
  { title: "frequency", key: "frequency", number: true, show: (l) => l.frequency?.toPrecision(2) ?? "" },
  { title: "carriers", key: "carriers", number: true, show: (l) => withNote(grouped(l.carriers), l.names.join(", ")) },
  { title: "no genotype", key: "missing", number: true },
  loci.some((l) => l.consequences.length) && { title: "genes", key: "consequences", show: (l) => genesOf(l).join(", ") },
  { title: "filter", key: "filter" },
].filter(Boolean);
const view = { shown: [], column: columns[0], direction: 1, page: 0 };

// A region, or else text that is in a locus's id or is the name of one of its genes or carriers.
function searchFor(text) {
  const region = text.match(/^(.+):([\d,]+)-([\d,]+)$/);
  if (region) {
    const [first, last] = region.slice(2).map((digits) => Number(digits.replaceAll(",", "")));
    return (l) => l.places.some(([contig, start, end]) => contig === region[1] && start <= last && end >= first - 1);
  }
  const wanted = text.toLowerCase();
  const named = (name) => name.toLowerCase() === wanted;
  return (l) => l.id.toLowerCase().includes(wanted) || l.names.some(named) || genesOf(l).some(named);
}

function select() {
  const found = searchFor(control("search").value.trim());
  const [kind, rarest] = [control("class").value, control("rarest").value];
  const rare = (locus) => rarest === "" || (locus.frequency ?? 0) <= Number(rarest);
  const { key } = view.column;
  view.shown = loci.filter((locus) => found(locus) && rare(locus) && (!kind || locus.svClass === kind));
  view.shown.sort((a, b) => view.direction * ((a[key] > b[key]) - (a[key] < b[key])));
  turnTo(0);
}

function rowOf(locus) {
  const cells = columns.map(({ key, number, show }) => {
    const value = show ? show(locus) : number ? grouped(locus[key]) : locus[key];
    return make("td", { class: number ? "number" : key === "consequences" ? "prose" : "" }, value);
  });
  return make("tr", { class: locus.filter === "PASS" ? "" : "failed" }, ...cells);
}

function turnTo(page) {
  view.page = page;
  const first = page * PAGE_ROWS;
  const rows = view.shown.slice(first, first + PAGE_ROWS);
  control("call-table").tBodies[0].replaceChildren(...rows.map(rowOf));
  const range = rows.length ? `${grouped(first + 1)}-${grouped(first + rows.length)}` : "0";
  control("count").textContent = `${range} of ${grouped(view.shown.length)}`;
  control("previous").disabled = page === 0;
  control("next").disabled = first + PAGE_ROWS >= view.shown.length;
}

function headingOf(column) {
  const button = make("button", { type: "button" }, column.title);
  const cell = make("th", { class: column.number ? "number" : "" }, button);
  button.addEventListener("click", () => {
    view.direction = view.column === column ? -view.direction : 1;
    view.column = column;
    for (const other of cell.parentNode.children) other.removeAttribute("aria-sort");
    cell.setAttribute("aria-sort", view.direction > 0 ? "ascending" : "descending");
    select();
  });
  return cell;
}

const classes = [...new Set(loci.map((locus) => locus.svClass))].sort();
control("class").append(make("option", { value: "" }, "any"), ...classes.map((name) => make("option", {}, name)));
control("call-table").tHead.append(make("tr", {}, ...columns.map(headingOf)));
for (const id of ["search", "class", "rarest"]) control(id).addEventListener("input", select);
control("previous").addEventListener("click", () => turnTo(view.page - 1));
control("next").addEventListener("click", () => turnTo(view.page + 1));
select();
