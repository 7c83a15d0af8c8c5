"use strict";
// Names enter the page only as text nodes and as text on a canvas.

const find = (selector) => document.querySelector(selector);
const font = "11px system-ui, sans-serif";
const faint = "#5f6b7a";

// By the number of engine.Method.
const splitting = { name: "splitting", color: "#e8890c" };
const methods = [
  { name: "CDCL", color: "#2f6fde" }, splitting, splitting,
  { name: "lookahead", color: "#8a4fd3" }, { name: "cube and conquer", color: "#d6457f" }, { name: "given cubes", color: "#0e8fa3" },
  { name: "sweeping", color: "#a3780e" }, { name: "enumeration", color: "#5c6b7a" },
];
const methodOf = (span) => methods[span.method] ?? { name: "other work", color: faint };

function element(tag, ...children) {
  const node = document.createElement(tag);
  node.append(...children);
  return node;
}

function legendEntry(color, text) {
  const swatch = element("i");
  swatch.style.background = color;
  return element("li", swatch, text);
}

const whole = (n) => Math.round(n).toLocaleString("en-US");
const several = (n, noun) => `${whole(n)} ${noun}${n === 1 ? "" : "s"}`;

function duration(millis) {
  const s = Math.floor(millis / 1000);
  const pair = (large, unit, small, smallUnit) => Math.floor(large) + unit + String(Math.floor(small)).padStart(2, "0") + smallUnit;
  if (s < 60) return Number((millis / 1000).toFixed(s < 10 ? 2 : 1)) + "s";
  if (s < 3600) return pair(s / 60, "m", s % 60, "s");
  if (s < 86400) return pair(s / 3600, "h", (s % 3600) / 60, "m");
  if (s < 365 * 86400) return pair(s / 86400, "d", (s % 86400) / 3600, "h");
  return s < 365e3 * 86400 ? Math.floor(s / 365 / 86400) + "y" : "1000y+";
}

// surface clears a canvas, and returns a pen that draws in CSS pixels.
function surface(canvas, height) {
  canvas.style.height = height + "px";
  const width = canvas.clientWidth, ratio = devicePixelRatio;
  const across = Math.round(width * ratio), down = Math.round(height * ratio);
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  const pen = canvas.getContext("2d");
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width, height);
  Object.assign(pen, { font, textBaseline: "middle", textAlign: "center" });
  return { pen, width };
}

// explain shows the lines that describe returns for the point under the pointer.
function explain(canvas, describe) {
  const tip = find("#tip");
  canvas.addEventListener("pointerleave", () => { tip.hidden = true; });
  canvas.addEventListener("pointermove", (event) => {
    const box = canvas.getBoundingClientRect();
    const lines = describe(event.clientX - box.left, event.clientY - box.top);
    tip.hidden = !lines;
    if (!lines) return;
    tip.textContent = lines.filter(Boolean).join("\n");
    tip.style.left = Math.max(0, Math.min(event.clientX + 14, innerWidth - 380)) + "px";
    tip.style.top = Math.min(event.clientY + 16, innerHeight - tip.offsetHeight) + "px";
  });
}

// firstWhere returns the first index below count at which holds, which then holds for all later ones.
function firstWhere(count, holds) {
  let low = 0;
  while (low < count) {
    const middle = (low + count) >> 1;
    if (holds(middle)) count = middle; else low = middle + 1;
  }
  return low;
}
