// What a flame graph brings for the browser. No part of a profile is ever put into either.

export const STYLE = `
:root { background: #fff; color: #1c2128; font: 12px system-ui, sans-serif }
header { display: grid; grid-template-columns: 1fr auto; gap: 7px 16px; align-items: center; padding: 6px 10px; background: #fff }
h1, p { margin: 0; white-space: pre; overflow: hidden; text-overflow: ellipsis }
h1 { font-size: 16px }
header > :nth-child(2) { display: flex; flex-direction: row-reverse; gap: 8px; align-items: center }
input { width: 220px; padding: 3px 6px; font: inherit }
.hint { color: #59636e; text-align: right }
#details { grid-column: span 2 }
.key span { background: var(--fill); padding: 2px 6px; margin-right: 4px }
.own { --fill: #ffab70 }
.package { --fill: #f5dc8c }
.node { --fill: #b4d5f0 }
.native { --fill: #d8dde2 }
.match { --fill: #e3a1f5 }
.call { cursor: pointer }
.call rect { fill: var(--fill); stroke: #fff }
.call:hover rect { stroke: #1c2128; stroke-width: 2 }
.call tspan { fill: #4b535d }
.above { opacity: .55 }
.hidden { display: none }
`;

export const SCRIPT = `
const NEAR = 0.001;
const [search, matched, details] = ["search", "matched", "details"].map((id) => document.getElementById(id));
const calls = [...document.querySelectorAll(".call")].map((node) => {
  const [x, y, width] = ["x", "y", "width"].map((name) => parseFloat(node.getAttribute(name)));
  return { node, x, y, width, words: node.querySelector("text").textContent.toLowerCase() };
});
const holds = (outer, inner) => outer.y <= inner.y && outer.x - NEAR <= inner.x && inner.x + inner.width <= outer.x + outer.width + NEAR;

function zoom(focus) {
  if (!focus.width) return;
  for (const call of calls) {
    const isAbove = call !== focus && holds(call, focus);
    call.node.classList.toggle("above", isAbove);
    call.node.classList.toggle("hidden", !isAbove && !holds(focus, call));
    call.node.setAttribute("x", (isAbove ? 0 : ((call.x - focus.x) / focus.width) * 100) + "%");
    call.node.setAttribute("width", (isAbove ? 100 : (call.width / focus.width) * 100) + "%");
  }
}

function find() {
  const wanted = search.value.trim().toLowerCase();
  const found = calls.filter((call) => call.node.classList.toggle("match", wanted !== "" && call.words.includes(wanted)));
  let [covered, end] = [0, 0];
  for (const { x, width } of found.sort((a, b) => a.x - b.x)) {
    covered += Math.max(0, x + width - Math.max(x, end));
    end = Math.max(end, x + width);
  }
  matched.textContent = wanted && covered.toFixed(1) + "% matches";
}

for (const call of calls) {
  call.node.addEventListener("click", () => zoom(call));
  call.node.addEventListener("pointerenter", () => (details.textContent = call.node.querySelector("title").textContent));
}
search.addEventListener("input", find);
addEventListener("scroll", () => document.getElementById("head").setAttribute("y", scrollY));
addEventListener("keydown", (event) => {
  if (event.key === "Escape") zoom(calls[0]);
  if (event.key !== "/" || event.target === search) return;
  event.preventDefault();
  search.focus();
});
`;
