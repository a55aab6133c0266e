// The calls that are shown, on all their pages, as a file of tab-separated text.

const SAVED = {
  id: (c) => c.id,
  breakpoints: (c) => c.places.map(([contig, first, last]) => `${contig}:${first}-${last}`).join(","),
  class: (c) => c.svClass,
  size: (c) => c.size,
  rearrangement: (c) => c.structure,
  gt: (c) => c.gt,
  quality: (c) => c.quality,
  filter: (c) => c.filter,
  novelty: (c) => c.flag,
  inheritance: (c) => c.inheritance.join(","),
  second_hits: (c) => c.secondHits.join(","),
  consequences: (c) => c.effects.join(","),
  transcripts: (c) => c.leading.map((change) => change.join("|")).join(","),
  known_id: (c) => c.known?.[0],
  known_max_frequency: (c) => c.maxFrequency,
  lists: (c) => c.listed.map((column) => column.join("=")).join("; "),
  hgvs: (c) => c.hgvs,
  iscn: (c) => c.iscn && `${c.iscn} ${c.hgvs}`,
};

// As in our other tables, a spreadsheet must not take a name for a formula.
function savedCell(value) {
  const text = String(value ?? "").replace(/[\x00-\x1f\x7f]/g, " ") || "NA";
  const guarded = /^'*\s*[=+@-]/.test(text) ? `'${text}` : text;
  return guarded.includes('"') ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

function saveTable(sample, calls) {
  const rows = calls.map((call) => [sample, ...Object.values(SAVED).map((cell) => cell(call))]);
  const lines = [["sample", ...Object.keys(SAVED)], ...rows].map((row) => `${row.map(savedCell).join("\t")}\n`);
  const href = URL.createObjectURL(new Blob(lines, { type: "text/tab-separated-values" }));
  make("a", { href, download: "arcsv_calls.tsv" }).click();
}
