// Draws every place on one time axis. report/page.py makes the data.

const MISSING = -32768;
const SHORTEST_S = 10;
const TICKS_S = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200, 86400];
// The words and the colour of each Phase. Each has a row of its own, so none relies on colour.
const PHASES = [
  ["unknown", "faint"], ["nobody", "faint"], ["not measured", "unsure"],
  ["breathing", "breathing"], ["no breath found", "absent"], ["apnea", "apnea"],
];
const LEFT = 92, ROW = 15, TITLE = 30, AXIS = 24, GAP = 9;

const data = JSON.parse(document.getElementById("data").textContent);
const canvas = document.querySelector("canvas");
const pen = canvas.getContext("2d");
let view = [0, data.duration];
let width = 0;
let selection = null;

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
const xOf = (time) => LEFT + ((time - view[0]) / (view[1] - view[0])) * (width - LEFT);
const timeOf = (x) => view[0] + (Math.max(x - LEFT, 0) / (width - LEFT)) * (view[1] - view[0]);
const offsetAt = (time) => data.offsets?.findLast(([from]) => from <= time)?.[1] ?? 0;

function clock(time, withSeconds = true) {
  const total = Math.round(time) + offsetAt(time);
  const two = (number) => String(Math.floor(number)).padStart(2, "0");
  const hour = data.offsets ? two((total / 3600) % 24) : Math.floor(total / 3600);
  return `${hour}:${two((total / 60) % 60)}${withSeconds ? `:${two(total % 60)}` : ""}`;
}

function spansOf(values, test) {
  const spans = [];
  values.forEach((value, at) => {
    if (!test(value)) return;
    if (spans.at(-1)?.[1] === at) spans.at(-1)[1]++;
    else spans.push([at, at + 1]);
  });
  return spans;
}

function rowsOf({ series, events }) {
  const kinds = [...new Set(events.map((event) => event[2]))];
  const names = { apnea: "pause", "reduced breathing": "reduced" };
  const strips = [
    ...PHASES.map(([label, ink], code) => ({ label, ink, spans: spansOf(series.phase, (one) => one === code) })),
    { label: "attendant", ink: "plot", spans: spansOf(series.attendant, (one) => one > 0) },
    ...kinds.map((kind) => ({
      label: names[kind] ?? (kind === "no pictures" ? kind : `! ${kind.replaceAll("_", " ")}`),
      ink: kind === "reduced breathing" || kind === "no pictures" ? "unsure" : "apnea",
      spans: events.filter((event) => event[2] === kind),
    })),
  ].filter((row) => row.spans.length);
  const plots = [
    { label: "waveform", values: series.wave, hertz: data.waveHz, height: 84, limits: [-2.5, 2.5] },
    { label: "rate, /min", values: series.rate_bpm, hertz: 1, height: 76, margin: 2 },
    { label: "depth", values: series.depth, hertz: 1, height: 46, limits: [0, 2.5] },
    { label: "skin, K", values: series.temperature_trend_k, hertz: 1, height: 46, margin: 0.4 },
  ].filter((row) => row.values.some(Number.isFinite));
  return [...strips.map((row) => ({ ...row, height: ROW })), ...plots];
}

function write(text, x, y, { align = "left", ink = "faint", font = "11px" } = {}) {
  Object.assign(pen, { fillStyle: colour(ink), textAlign: align, font: `${font} system-ui, sans-serif` });
  pen.fillText(text, x, y);
}

function drawSpans(spans, top, height, ink) {
  pen.fillStyle = colour(ink);
  for (const [start, end] of spans) {
    if (end < view[0] || start > view[1]) continue;
    const left = Math.max(xOf(start), LEFT);
    pen.fillRect(left, top, Math.max(xOf(end) - left, 1), height);
  }
}

function drawPlot({ label, values, hertz, height, limits, margin }, top) {
  const first = Math.floor(view[0] * hertz);
  const shown = values.subarray(first, Math.ceil(view[1] * hertz) + 1);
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
    write(high, LEFT - 5, top + 5, { align: "right" });
    write(low, LEFT - 5, bottom - 4, { align: "right" });
  }
  pen.strokeStyle = colour("line");
  pen.strokeRect(LEFT + 0.5, top + 0.5, width - LEFT - 1, height);
  pen.strokeStyle = colour("plot");
  pen.beginPath();
  // Where a pixel holds many samples, their least and greatest show depth and pauses.
  const step = Math.max(1, Math.floor(shown.length / (width - LEFT)));
  for (let at = 0, isDown = false; at < shown.length; at += step) {
    const some = shown.subarray(at, at + step).filter(Number.isFinite).sort();
    if (some.length) {
      const x = Math.max(xOf((first + at) / hertz), LEFT);
      pen[isDown ? "lineTo" : "moveTo"](x, yOf(some[0]));
      pen.lineTo(x + 0.5 * !isDown, yOf(some.at(-1)));
    }
    isDown = some.length > 0;
  }
  pen.stroke();
}

function drawAxis(top, bottom) {
  const step = TICKS_S.find((one) => xOf(view[0] + one) - LEFT > (one < 60 ? 70 : 50)) ?? 86400;
  const offset = offsetAt(view[0]);
  for (let time = Math.ceil((view[0] + offset) / step) * step - offset; time <= view[1]; time += step) {
    pen.fillStyle = colour("line");
    pen.fillRect(Math.round(xOf(time)), top, 1, bottom - top + 3);
    if (xOf(time) < width - 22) write(clock(time, step < 60), xOf(time), bottom + 11, { align: "center" });
  }
}

function draw() {
  const heightOf = (place) => place.rows.reduce((sum, row) => sum + row.height + GAP * !row.spans, 0);
  const height = data.places.reduce((sum, place) => sum + TITLE + heightOf(place) + AXIS, 0);
  width = canvas.clientWidth;
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.textBaseline = "middle";
  let top = 0;
  for (const place of data.places) {
    write(place.name, 0, top + TITLE / 2, { ink: "ink", font: "bold 14px" });
    place.top = top;
    top += TITLE;
    drawAxis(top, top + heightOf(place));
    pen.globalAlpha = 0.13;
    drawSpans(place.events.filter((event) => event[2] === "apnea"), top, heightOf(place), "apnea");
    pen.globalAlpha = 1;
    for (const row of place.rows) {
      top += GAP * !row.spans;
      write(row.label, 0, top + row.height / 2, { ink: "ink" });
      if (row.spans) drawSpans(row.spans, top + 2, ROW - 4, row.ink);
      else drawPlot(row, top);
      top += row.height;
    }
    top += AXIS;
  }
  if (selection) {
    pen.globalAlpha = 0.25;
    drawSpans([selection.toSorted((a, b) => a - b)], 0, height, "plot");
  }
  document.getElementById("range").value = `${clock(view[0])} to ${clock(view[1])}`;
}

function show(start, end) {
  const span = Math.min(Math.max(end - start, SHORTEST_S), data.duration);
  const first = Math.min(Math.max((start + end - span) / 2, 0), data.duration - span);
  view = [first, first + span];
  draw();
}

function zoom(factor, about = (view[0] + view[1]) / 2) {
  show(...view.map((time) => about + (time - about) * factor));
}

function pan(share) {
  show(...view.map((time) => time + share * (view[1] - view[0])));
}

function readOut({ offsetX, offsetY }) {
  const { name, series, reasons } = data.places.findLast((place) => place.top <= Math.max(offsetY, 0));
  const at = Math.min(Math.floor(timeOf(offsetX)), data.duration - 1);
  const number = (values, digits, before, after = "") =>
    Number.isFinite(values[at]) && `${before}${values[at].toFixed(digits)}${after}`;
  document.getElementById("readout").textContent = [
    clock(at), name, PHASES[series.phase[at]][0], reasons[series.reason[at]],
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
    const [start, end] = (selection ?? view).toSorted((a, b) => a - b);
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
