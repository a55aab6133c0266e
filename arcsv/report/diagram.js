// A call's blocks: the reference above the haplotype. Widths follow the roots of the blocks' lengths.
"use strict";

const DIAGRAM = { width: 210, row: 14, gap: 3, head: 5, narrowest: 15, flank: 22, between: 7 };

function make(name, attributes = {}, ...children) {
  const drawn = ["svg", "polygon", "text"].includes(name);
  const element = drawn
    ? document.createElementNS("http://www.w3.org/2000/svg", name)
    : document.createElement(name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.append(...children); // strings become text, never markup
  return element;
}

// In a block string, `+` parts contigs or molecules, and `_` is inserted sequence.
function diagram(call, palette) {
  if (!call.structure) return call.joins;
  const rows = [call.reference, call.structure].map((text) => text.match(/[A-Za-z]\d*'?|[_+]/g));
  const names = rows[0].filter((step) => step !== "+");
  const flanks = new Set(rows[0].filter((_, i) => [rows[0][i - 1], rows[0][i + 1]].some((s) => !s || s === "+")));
  const block = (step) => names.indexOf(step.replace("'", ""));
  const isFlank = (step) => flanks.has(step.replace("'", ""));
  const roots = call.lengths.map((length, i) => (isFlank(names[i]) ? 0 : Math.sqrt(length)));
  const natural = (step) => {
    if (step === "+") return DIAGRAM.between;
    if (isFlank(step)) return DIAGRAM.flank;
    const share = step === "_" ? 0.5 : roots[block(step)] / Math.max(...roots, 1);
    return Math.max(DIAGRAM.narrowest, 55 * share);
  };
  const total = (row) => row.reduce((sum, step) => sum + natural(step), 0);
  const scale = Math.min(1, (DIAGRAM.width - 2) / Math.max(...rows.map(total)));
  const label = `${call.reference} to ${call.structure}`;
  const height = 2 * DIAGRAM.row + DIAGRAM.gap + 2;
  const width = Math.ceil(scale * Math.max(...rows.map(total))) + 2;
  const svg = make("svg", { width, height, role: "img", "aria-label": label });
  rows.forEach((row, level) => {
    const top = 1 + level * (DIAGRAM.row + DIAGRAM.gap);
    let left = 1;
    for (const step of row) {
      const right = left + natural(step) * scale;
      const colour = palette.colours[(block(step) - 1) % palette.colours.length];
      const fill = step === "_" ? "white" : isFlank(step) ? palette.grey : colour;
      if (step !== "+") svg.append(...arrow(step, left, right, top, fill));
      left = right;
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
