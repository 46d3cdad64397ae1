"use strict";
// Draws the plan on a canvas, which stays quick with many thousands of bars.
// Jobs are positions. Bars are flat lists of job, lane, left and right.

const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("plan").textContent);
const canvas = byId("chart");
const pen = canvas.getContext("2d");
const RED = "#c1121f";
const AXIS = plan.hasClock ? 36 : 24;
const DAY = 86400;
const CLOCK_STEPS = [1, 5, 15, 60, 300, 900, 1800, 3600, 7200, 14400, 43200, DAY];
const PAPER = { width: 1040, height: 540, ratio: 3 }; // a landscape page, in pixels

const hasDue = plan.lateness.some((value) => value !== null);
const lanes = hasDue ? [...plan.lanes, "Due"] : plan.lanes;
const isLate = (job) => plan.lateness[job] > 0;
const productOf = (job) => plan.productNames[plan.products[job]];
const view = { left: 0, span: plan.span, chosen: null, hovered: -1, byProduct: plan.colourBy === "product" };
const frame = { gutter: 0, width: 1000, lane: 20 }; // until layOut has measured the page

const shade = (job) => (view.byProduct ? plan.productColours[plan.products[job]] : plan.colours[job % plan.colours.length]);
const colourOf = (job) => (job === view.hovered ? "#ffe14d" : shade(job));
const xOf = (time) => frame.gutter + ((time - view.left) / view.span) * frame.width;
const timeAt = (x) => view.left + ((x - frame.gutter) / frame.width) * view.span;
const yOf = (lane) => AXIS + lane * frame.lane;
const dueX = (job) => xOf(Math.min(Math.max(plan.due[job], 0), plan.span));
const numberText = (value) => value.toLocaleString("en", { maximumFractionDigits: 9 });

// Closed time is squeezed, so the axis bends at knots: pairs of seconds since 1970 and a place.
function alongKnots(value, from) {
  const knots = plan.knots;
  let i = 0;
  while (i + 4 < knots.length && knots[i + 2 + from] <= value) i += 2;
  const slope = (knots[i + 3 - from] - knots[i + 1 - from]) / (knots[i + 2 + from] - knots[i + from]);
  return knots[i + 1 - from] + (value - knots[i + from]) * slope;
}

// Dates are shown as UTC, so the reader's time zone cannot shift them.
function dateText(seconds) {
  const date = new Date(seconds * 1000);
  const hasSeconds = seconds % 60 && (seconds + 1) % DAY; // the end of a day reads as 23:59
  const text = date.toISOString().slice(0, hasSeconds ? 19 : 16).replace("T", " ");
  return date.toUTCString().slice(0, 3) + " " + text;
}

const timeText = (time) => (plan.hasClock ? dateText(Math.round(alongKnots(time, 1))) : numberText(time));

function eachBar(bars, visit) {
  for (let i = 0; i < bars.length; i += 4) visit(bars[i], bars[i + 1], bars[i + 2], bars[i + 3]);
}

const hatching = (() => {
  const tile = Object.assign(document.createElement("canvas"), { width: 4, height: 4 });
  const dots = tile.getContext("2d");
  dots.fillStyle = "#777";
  for (let i = 0; i < 4; i++) dots.fillRect(i, 3 - i, 1, 1);
  return pen.createPattern(tile, "repeat");
})();

function layOut(paper) {
  const roomy = Math.max(16, Math.min(paper ? 56 : 48, (paper?.height ?? innerHeight - 190) / lanes.length));
  frame.lane = Math.min(roomy, (paper ? 2500 : 8000) / lanes.length); // browsers limit a canvas's height
  const height = yOf(lanes.length);
  canvas.style.height = height + "px";
  const [width, ratio] = paper ? [paper.width, paper.ratio] : [canvas.clientWidth, devicePixelRatio];
  canvas.width = width * ratio;
  canvas.height = height * ratio;
  pen.scale(ratio, ratio);
  pen.font = "12px system-ui, sans-serif";
  pen.textBaseline = "middle";
  const widest = lanes.reduce((most, name) => Math.max(most, pen.measureText(name).width), 0);
  frame.gutter = Math.min(widest + 12, width / 3);
  frame.width = width - frame.gutter - 6;
  draw();
}

function draw() {
  pen.clearRect(0, 0, frame.gutter + frame.width + 6, yOf(lanes.length));
  pen.fillStyle = "#222";
  pen.textAlign = "right";
  lanes.forEach((name, lane) => {
    if (lane % Math.ceil(14 / frame.lane)) return;
    pen.fillText(name, frame.gutter - 8, yOf(lane + 0.5), frame.gutter - 10);
  });
  pen.save();
  pen.beginPath();
  pen.rect(frame.gutter - 4, 0, frame.width + 10, yOf(lanes.length));
  pen.clip();
  pen.textAlign = "left";
  drawAxis();
  drawBars();
  plan.now.forEach(drawReplan);
  if (hasDue) drawDueDates();
  pen.restore();
  const edges = [view.left, view.left + view.span].map((time) =>
    plan.hasClock ? dateText(Math.round(alongKnots(time, 1) / 60) * 60) : numberText(+time.toPrecision(7)));
  byId("range").textContent = "Showing " + edges.join(" to ");
}

function multiples(step, from, to) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, k) => (first + k) * step);
}

function numberTicks(room) {
  const decade = 10 ** Math.floor(Math.log10(room));
  const step = [1, 2, 5, 10].map((factor) => factor * decade).find((s) => s >= room) ?? room;
  return multiples(step, view.left, view.left + view.span).map((time) => [time, numberText(time)]);
}

// The openings, then the round times that have room between them.
function clockTicks(room) {
  const [from, to] = [view.left, view.left + view.span].map((time) => alongKnots(time, 1));
  const step = CLOCK_STEPS.find((s) => s >= room) ?? Math.ceil(room / DAY) * DAY;
  const openings = plan.knots.filter((seconds, i) => i % 4 === 2 && from <= seconds && seconds <= to);
  const isOpen = (seconds) => Math.abs(alongKnots(seconds + 1, 0) - alongKnots(seconds, 0) - 1) < 1e-3;
  const ticks = [];
  for (const seconds of [...openings, ...multiples(step, from, to).filter(isOpen)]) {
    const time = alongKnots(seconds, 0);
    if (ticks.every(([other]) => Math.abs(other - time) >= room)) ticks.push([time, dateText(seconds)]);
  }
  return ticks.sort((a, b) => a[0] - b[0]).map(([time, text], k) => {
    const day = text.slice(0, 14);
    return [time, text.slice(15), k && ticks[k - 1][1].startsWith(day) ? "" : day];
  });
}

function drawAxis() {
  const room = (view.span * 100) / frame.width;
  for (const [time, label, day] of (plan.hasClock ? clockTicks : numberTicks)(room)) {
    pen.fillStyle = "#e4e4e4";
    pen.fillRect(xOf(time), 4, 1, yOf(lanes.length));
    pen.fillStyle = "#444";
    pen.fillText(label, xOf(time) + 4, AXIS - 10);
    const rest = frame.gutter + frame.width - xOf(time);
    if (day) pen.fillText(rest < 94 ? day.slice(0, 3) : day, xOf(time) + 4, AXIS - 25, 94);
  }
}

// Calls `paint` with the part of each bar that is in view.
function eachVisible(bars, paint) {
  eachBar(bars, (job, lane, left, right) => {
    const x = Math.max(xOf(left), frame.gutter);
    const width = Math.min(xOf(right), frame.gutter + frame.width) - x;
    if (width >= 0) paint(job, lane, x, width);
  });
}

function fade(job) {
  pen.globalAlpha = !view.chosen || view.chosen.has(job) ? 1 : 0.12;
}

function drawBars() {
  const height = frame.lane;
  for (const [bars, style] of [[plan.setups, "#555"], [plan.blocked, hatching]]) {
    pen.fillStyle = style;
    eachVisible(bars, (job, lane, x, width) => {
      fade(job);
      pen.fillRect(x, yOf(lane + 0.25), width, height / 2);
    });
  }
  eachVisible(plan.work, (job, lane, x, width) => {
    fade(job);
    const drawn = width > 4 ? width - 1 : Math.max(width, view.chosen?.has(job) ? 2 : 0.5);
    pen.fillStyle = colourOf(job);
    pen.fillRect(x, yOf(lane + 0.1), drawn, 0.8 * height);
    pen.fillStyle = RED;
    if (isLate(job)) pen.fillRect(x, yOf(lane + 0.78), drawn, 0.12 * height);
  });
  pen.globalAlpha = 0.85;
  pen.fillStyle = "#dcdcdc";
  eachVisible(plan.pauses, (first, end, x, width) => {
    pen.fillRect(x, yOf(first), width, (end - first) * height);
  });
  eachVisible(plan.waits, (job, lane, x, width) => {
    fade(job);
    pen.fillStyle = colourOf(job);
    pen.fillRect(x, yOf(lane) + 1, Math.max(width, 0.5), (0.8 * height) / plan.waitsALane);
  });
  pen.fillStyle = "#111";
  pen.font = "11px system-ui, sans-serif";
  eachVisible(plan.work, (job, lane, x, width) => {
    fade(job);
    if (width >= 11 && height >= 14) drawName(plan.labels[job], x, yOf(lane + 0.45), width);
  });
  pen.globalAlpha = 1;
}

// The longest label that fits; or else the shortest, on its side.
function drawName(labels, x, y, width) {
  const fits = (text, room) => pen.measureText(text).width <= room;
  const lines = labels
    .map((label) => label.split("\n"))
    .find((own) => own.length * 14 <= frame.lane && own.every((text) => fits(text, width - 4)));
  if (lines) {
    lines.forEach((text, k) => pen.fillText(text, x + 2, y + (k - (lines.length - 1) / 2) * 11));
  } else if (fits(labels.at(-1), 0.7 * frame.lane)) {
    pen.save();
    pen.translate(x + width / 2, y);
    pen.rotate(-Math.PI / 2);
    pen.textAlign = "center";
    pen.fillText(labels.at(-1), 0, 0);
    pen.restore();
  }
}

function drawReplan(time) {
  pen.fillStyle = "#0b4f9e";
  for (let y = AXIS; y < yOf(lanes.length); y += 10) pen.fillRect(xOf(time) - 1, y, 2, 6);
}

function drawDueDates() {
  const top = yOf(lanes.length - 0.75);
  const dated = [...plan.due.keys()].filter((job) => plan.due[job] !== null);
  dated.sort((a, b) => isLate(a) - isLate(b)).forEach((job) => { // red goes on top
    const x = dueX(job);
    fade(job);
    pen.fillStyle = isLate(job) ? RED : "#555";
    pen.beginPath();
    pen.moveTo(x, top);
    pen.lineTo(x + 4, top + 9);
    pen.lineTo(x - 4, top + 9);
    pen.fill();
    const isSingledOut = job === view.hovered || (view.chosen?.size === 1 && view.chosen.has(job));
    if (isSingledOut) pen.fillRect(xOf(plan.due[job]) - 0.5, AXIS, 1, top - AXIS);
  });
}
