import { sanitise } from "../../../support/text/sanitise.js";
import type { Frame } from "../frames.js";
import { isInFile } from "../stalls/stack.js";
import { percent, place } from "../text.js";
import { type Call, sharesOf } from "./calls.js";
import { SCRIPT, STYLE } from "./flame-page.js";

const ROW = 19;
const HEAD = 84;
const FOOT = 12;
/** A narrower call would be less than a pixel wide. */
const LEAST_SHARE = 0.0005;
const MOST_BOXES = 10_000;

interface Box {
  readonly call: Call;
  readonly depth: number;
  /** The amount that stands to its left. */
  readonly offset: number;
}

/** One SVG that needs no other file. Callers stand above what they call. Without its script it is still a picture. */
export function flameGraph(root: Call, title: string, amountOf: (amount: number) => string): string {
  const boxes = boxesOf(root);
  const whole = root.total || 1;
  const share = (amount: number): number => Number(((amount / whole) * 100).toFixed(4));
  const labelOf = (frame: Frame, amount: number): string =>
    [frame.name, place(frame), `(${amountOf(amount)}, ${percent(share(amount))})`].filter(Boolean).join("  ");
  // A framework's own calls often push it off the first screen.
  const [heaviest] = sharesOf(root, isInFile).sort((a, b) => b.self - a.self);
  const draw = ({ call: { frame, total }, depth, offset }: Box): string => {
    const name = depth ? frame.name : "all";
    // An inner <svg> cuts its text off at its edge, at any width of the window.
    return (
      `<svg class="call ${kindOf(frame)}" x="${share(offset)}%" y="${HEAD + depth * ROW}" width="${share(total)}%" height="${ROW - 1}">` +
      `<title>${text(labelOf({ ...frame, name }, total))}</title>` +
      `<rect width="100%" height="100%"/><text x="4" y="13">${text(name)}<tspan dx="8">${text(place(frame))}</tspan></text></svg>`
    );
  };
  const height = HEAD + ((boxes.at(-1)?.depth ?? 0) + 1) * ROW + FOOT;
  return `<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="100%" height="${height}">
<title>${text(title)}</title>
<style>${STYLE}</style>
${boxes.map(draw).join("\n")}
<foreignObject id="head" width="100%" height="${HEAD}"><header xmlns="http://www.w3.org/1999/xhtml">
<h1>${text(title)}</h1>
<p><input id="search" type="search" placeholder="Search functions and files" aria-label="Search"/><output id="matched"></output></p>
<p class="key"><span class="own">your code</span><span class="package">packages</span><span class="node">Node</span><span class="native">native</span></p>
<p class="hint">Click to zoom in, and press Esc to zoom out</p>
<p id="details">${text(heaviest ? `Most is in ${labelOf(heaviest.frame, heaviest.self)}` : "")}</p>
</header></foreignObject>
<script><![CDATA[${SCRIPT}]]></script>
</svg>`;
}

/** Row by row, and in each row the widest of a caller's calls first. */
function boxesOf(root: Call): Box[] {
  const boxes: Box[] = [{ call: root, depth: 0, offset: 0 }];
  for (const { call, depth, offset } of boxes) {
    let next = offset;
    for (const child of [...call.children.values()].sort((a, b) => b.total - a.total)) {
      if (child.total <= root.total * LEAST_SHARE || boxes.length >= MOST_BOXES) break;
      boxes.push({ call: child, depth: depth + 1, offset: next });
      next += child.total;
    }
  }
  return boxes;
}

function kindOf(frame: Frame): string {
  if (!isInFile(frame)) return frame.file ? "node" : "native";
  return frame.file.includes("node_modules") ? "package" : "own";
}

/** A name can hold anything, and XML cannot hold control codes even as references. */
function text(raw: string): string {
  return sanitise(raw)
    .replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`)
    .replace(/[\ufffe\uffff]/g, "\ufffd");
}
