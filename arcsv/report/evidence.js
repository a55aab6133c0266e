// What a call's "evidence" button opens: each sample's reads, the annotations, and the picture.

const heading = (text) => make("h3", {}, text);
const tableOf = (titles, rows) =>
  make(
    "table",
    {},
    make("thead", {}, make("tr", {}, ...titles.map((title) => make("th", {}, title)))),
    make("tbody", {}, ...rows.map((row) => make("tr", {}, ...row.map((cell) => make("td", {}, cell))))),
  );
const section = (title, titles, rows) => (rows.length ? [heading(title), tableOf(titles, rows)] : []);
const sentence = (label, text) => (text ? [make("p", {}, make("strong", {}, `${label} `), text)] : []);

// `samples` has the name and the call of each sample to show.
function evidenceOf(call, samples, picture) {
  const reads = samples.map(([name, each]) => [
    name,
    each.gt,
    ...[each.gq, each.fragments, each.referenceFragments, each.split, each.pairs].map(grouped),
    each.depthRatio === null ? "" : each.depthRatio.toFixed(2),
    each.filter,
  ]);
  const readTitles = ["sample", "gt", "gq", "variant fragments", "reference fragments", "split reads", "pairs"];
  const alt = "The depth, the evidence and the haplotypes";
  return [
    ...(picture ? [make("img", { src: picture, alt })] : []),
    ...section("Reads", [...readTitles, "depth ratio", "filter"], reads),
    ...section("Transcripts", ["gene", "transcript", "tag", "effect", "exons"], call.transcripts),
    ...sentence("Not shown:", call.moreTranscripts && `${grouped(call.moreTranscripts)} more transcripts`),
    ...section("Populations", ["file", "id", "highest frequency", "population", "match"], call.matches),
    ...section("Lists", ["column", "values"], call.listed),
    ...sentence("Second hits:", call.secondHits.join(", ")),
    ...sentence("ISCN:", call.iscn && `${call.iscn} ${call.hgvs}`),
  ];
}

// A command with a button that copies it.
function copyable(command) {
  const code = make("code", {}, command);
  const copy = make("button", { type: "button" }, "copy");
  copy.addEventListener("click", () => {
    getSelection().selectAllChildren(code);
    navigator.clipboard?.writeText(command).catch(() => {}); // it stays selected if this is refused
  });
  return make("p", {}, copy, code);
}
