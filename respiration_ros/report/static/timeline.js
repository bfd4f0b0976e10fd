// Draws every place on one time axis. report/page.py makes the data.

const MISSING = -32768; // stands for NaN in the packed series
const MIN_SPAN_S = 10;
const TICKS_S = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200, 86400];
// The label and colour of each PlaceState. Each has a row of its own, so none relies on colour.
const STATES = [
  ["unknown", "faint"], ["nobody", "faint"], ["not measured", "unsure"],
  ["breathing", "breathing"], ["no breath found", "absent"], ["apnea", "apnea"],
];
// Sizes are in CSS pixels.
const LABEL_WIDTH = 92, STRIP_HEIGHT = 15, TITLE_HEIGHT = 30, AXIS_HEIGHT = 24, PLOT_GAP = 9;

const data = JSON.parse(document.getElementById("data").textContent);
const canvas = document.querySelector("canvas");
const context = canvas.getContext("2d");
let shownSpan = [0, data.duration]; // in seconds
let width = 0;
let selection = null; // the two ends of a drag, in seconds

// Reverses `_packed` in page.py. The shifts wrap the running sum to a signed 16-bit integer.
async function unpack([scale, text]) {
  const packed = new Blob([Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))]);
  const stream = packed.stream().pipeThrough(new DecompressionStream("gzip"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const values = new Float32Array(bytes.length / 2);
  for (let at = 0, sum = 0; at < values.length; at++) {
    sum = ((sum + bytes[at] + (bytes[at + values.length] << 8)) << 16) >> 16;
    values[at] = sum === MISSING ? NaN : sum / scale;
  }
  return values;
}

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
const xOf = (time) =>
  LABEL_WIDTH + ((time - shownSpan[0]) / (shownSpan[1] - shownSpan[0])) * (width - LABEL_WIDTH);
const timeOf = (x) =>
  shownSpan[0] + (Math.max(x - LABEL_WIDTH, 0) / (width - LABEL_WIDTH)) * (shownSpan[1] - shownSpan[0]);
const offsetAt = (time) => data.offsets?.findLast(([from]) => from <= time)?.[1] ?? 0;

function clock(time, withSeconds = true) {
  const total = Math.round(time) + offsetAt(time);
  const two = (number) => String(Math.floor(number)).padStart(2, "0");
  const hour = data.offsets ? two((total / 3600) % 24) : Math.floor(total / 3600);
  return `${hour}:${two((total / 60) % 60)}${withSeconds ? `:${two(total % 60)}` : ""}`;
}

// Returns the start and the exclusive end of each run of values that pass the test.
function spansOf(values, test) {
  const spans = [];
  values.forEach((value, at) => {
    if (!test(value)) return;
    if (spans.at(-1)?.[1] === at) spans.at(-1)[1]++;
    else spans.push([at, at + 1]);
  });
  return spans;
}

// Returns a place's rows that have anything to show. Strips have `spans`, and plots have `values`.
// An event is [start, end, kind].
function rowsOf({ series, events }) {
  const kinds = [...new Set(events.map((event) => event[2]))];
  const names = { apnea: "pause", "reduced breathing": "reduced" };
  const strips = [
    ...STATES.map(([label, ink], code) => ({ label, ink, spans: spansOf(series.state, (one) => one === code) })),
    { label: "attendant", ink: "plot", spans: spansOf(series.attendant, (one) => one > 0) },
    ...kinds.map((kind) => ({
      label: names[kind] ?? (kind === "no pictures" ? kind : `! ${kind.replaceAll("_", " ")}`),
      ink: kind === "reduced breathing" || kind === "no pictures" ? "unsure" : "apnea",
      spans: events.filter((event) => event[2] === kind),
    })),
  ].filter((row) => row.spans.length);
  const plots = [
    { label: "waveform", values: series.wave, sampleRateHz: data.waveHz, height: 84, limits: [-2.5, 2.5] },
    { label: "rate, /min", values: series.rate_bpm, sampleRateHz: 1, height: 76, margin: 2 },
    { label: "depth", values: series.depth, sampleRateHz: 1, height: 46, limits: [0, 2.5] },
    { label: "skin, K", values: series.temperature_trend_k, sampleRateHz: 1, height: 46, margin: 0.4 },
  ].filter((row) => row.values.some(Number.isFinite));
  return [...strips.map((row) => ({ ...row, height: STRIP_HEIGHT })), ...plots];
}

function drawText(text, x, y, { align = "left", ink = "faint", font = "11px" } = {}) {
  Object.assign(context, { fillStyle: colour(ink), textAlign: align, font: `${font} system-ui, sans-serif` });
  context.fillText(text, x, y);
}

function drawSpans(spans, top, height, ink) {
  context.fillStyle = colour(ink);
  for (const [start, end] of spans) {
    if (end < shownSpan[0] || start > shownSpan[1]) continue;
    const left = Math.max(xOf(start), LABEL_WIDTH);
    context.fillRect(left, top, Math.max(xOf(end) - left, 1), height);
  }
}

function drawPlot({ label, values, sampleRateHz, height, limits, margin }, top) {
  const first = Math.floor(shownSpan[0] * sampleRateHz);
  const shown = values.subarray(first, Math.ceil(shownSpan[1] * sampleRateHz) + 1);
  let [low, high] = limits ?? [Infinity, -Infinity];
  if (!limits) {
    for (const value of shown) {
      if (value - margin < low) low = Math.floor(value - margin);
      if (value + margin > high) high = Math.ceil(value + margin);
    }
  }
  const bottom = top + height;
  const yOf = (value) => bottom - Math.min(Math.max((value - low) / (high - low), 0), 1) * height;
  if (low < high && label !== "waveform") {
    drawText(high, LABEL_WIDTH - 5, top + 5, { align: "right" });
    drawText(low, LABEL_WIDTH - 5, bottom - 4, { align: "right" });
  }
  context.strokeStyle = colour("line");
  context.strokeRect(LABEL_WIDTH + 0.5, top + 0.5, width - LABEL_WIDTH - 1, height);
  context.strokeStyle = colour("plot");
  context.beginPath();
  // Where a pixel holds many samples, their minimum and maximum still show depth and pauses.
  const stride = Math.max(1, Math.floor(shown.length / (width - LABEL_WIDTH)));
  for (let at = 0, isDrawing = false; at < shown.length; at += stride) {
    const sorted = shown.subarray(at, at + stride).filter(Number.isFinite).sort();
    if (sorted.length) {
      const x = Math.max(xOf((first + at) / sampleRateHz), LABEL_WIDTH);
      context[isDrawing ? "lineTo" : "moveTo"](x, yOf(sorted[0]));
      context.lineTo(isDrawing ? x : x + 0.5, yOf(sorted.at(-1)));
    }
    isDrawing = sorted.length > 0;
  }
  context.stroke();
}

function drawAxis(top, bottom) {
  const interval = TICKS_S.find((one) => xOf(shownSpan[0] + one) - LABEL_WIDTH > (one < 60 ? 70 : 50)) ?? 86400;
  const offset = offsetAt(shownSpan[0]);
  const firstTick = Math.ceil((shownSpan[0] + offset) / interval) * interval - offset;
  for (let time = firstTick; time <= shownSpan[1]; time += interval) {
    context.fillStyle = colour("line");
    context.fillRect(Math.round(xOf(time)), top, 1, bottom - top + 3);
    if (xOf(time) < width - 22) drawText(clock(time, interval < 60), xOf(time), bottom + 11, { align: "center" });
  }
}

const gapAbove = (row) => (row.spans ? 0 : PLOT_GAP);

function draw() {
  const heightOf = (place) => place.rows.reduce((sum, row) => sum + row.height + gapAbove(row), 0);
  const height = data.places.reduce((sum, place) => sum + TITLE_HEIGHT + heightOf(place) + AXIS_HEIGHT, 0);
  width = canvas.clientWidth;
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  context.scale(devicePixelRatio, devicePixelRatio);
  context.textBaseline = "middle";
  let top = 0;
  for (const place of data.places) {
    drawText(place.name, 0, top + TITLE_HEIGHT / 2, { ink: "ink", font: "bold 14px" });
    place.top = top;
    top += TITLE_HEIGHT;
    drawAxis(top, top + heightOf(place));
    context.globalAlpha = 0.13;
    drawSpans(place.events.filter((event) => event[2] === "apnea"), top, heightOf(place), "apnea");
    context.globalAlpha = 1;
    for (const row of place.rows) {
      top += gapAbove(row);
      drawText(row.label, 0, top + row.height / 2, { ink: "ink" });
      if (row.spans) drawSpans(row.spans, top + 2, STRIP_HEIGHT - 4, row.ink);
      else drawPlot(row, top);
      top += row.height;
    }
    top += AXIS_HEIGHT;
  }
  if (selection) {
    context.globalAlpha = 0.25;
    drawSpans([selection.toSorted((a, b) => a - b)], 0, height, "plot");
  }
  document.getElementById("range").value = `${clock(shownSpan[0])} to ${clock(shownSpan[1])}`;
}

// Shows this span of seconds, widened or moved as needed to fit the recording.
function show(start, end) {
  const span = Math.min(Math.max(end - start, MIN_SPAN_S), data.duration);
  const first = Math.min(Math.max((start + end - span) / 2, 0), data.duration - span);
  shownSpan = [first, first + span];
  draw();
}

function zoom(factor, about = (shownSpan[0] + shownSpan[1]) / 2) {
  show(...shownSpan.map((time) => about + (time - about) * factor));
}

function pan(share) {
  show(...shownSpan.map((time) => time + share * (shownSpan[1] - shownSpan[0])));
}

// Writes the values of the second under the pointer above the timeline.
function readOut({ offsetX, offsetY }) {
  const { name, series, reasons } = data.places.findLast((place) => place.top <= Math.max(offsetY, 0));
  const at = Math.min(Math.floor(timeOf(offsetX)), data.duration - 1);
  const number = (values, digits, before, after = "") =>
    Number.isFinite(values[at]) && `${before}${values[at].toFixed(digits)}${after}`;
  document.getElementById("readout").textContent = [
    clock(at), name, STATES[series.state[at]][0], reasons[series.reason[at]],
    number(series.rate_bpm, 1, "", " /min"), number(series.confidence, 2, "confidence "),
    number(series.depth, 2, "depth "), series.subject[at] && `subject ${series.subject[at]}`,
  ].filter(Boolean).join(" · ");
}

function listen() {
  const buttons = {
    whole: () => show(0, data.duration),
    in: () => zoom(1 / 3), out: () => zoom(3), earlier: () => pan(-0.6), later: () => pan(0.6),
  };
  for (const [id, action] of Object.entries(buttons)) document.getElementById(id).onclick = action;
  document.addEventListener("click", ({ target }) => {
    if (!target.dataset?.span) return;
    const [start, end] = target.dataset.span.split(",").map(Number);
    const margin = target.closest(".hours") ? 0 : Math.max(20, (end - start) / 4);
    show(start - margin, end + margin);
  });
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    selection = [timeOf(event.offsetX), timeOf(event.offsetX)];
    readOut(event);
  };
  canvas.onpointermove = (event) => {
    readOut(event);
    if (!selection) return;
    selection[1] = timeOf(event.offsetX);
    draw();
  };
  canvas.onpointerup = canvas.onpointercancel = ({ type }) => {
    const [start, end] = (selection ?? shownSpan).toSorted((a, b) => a - b);
    selection = null;
    if (type === "pointerup" && xOf(end) - xOf(start) > 8) show(start, end);
    else draw();
  };
  // A pinch on a touchpad comes as a wheel with Ctrl. A plain wheel still scrolls the page.
  canvas.addEventListener("wheel", (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    zoom(Math.exp(event.deltaY / 200), timeOf(event.offsetX));
  }, { passive: false });
  addEventListener("resize", draw);
  matchMedia("(prefers-color-scheme: dark)").onchange = draw;
}

for (const place of data.places) {
  for (const name in place.series) place.series[name] = await unpack(place.series[name]);
  place.rows = rowsOf(place);
}
listen();
draw();
