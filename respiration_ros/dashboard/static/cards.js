// Fills the page's templates from the state. Strings are inserted as text, never as HTML.

// Each state has a sign and words, so that none relies on its colour.
const STATES = {
  breathing: "● breathing",
  apnea: "▲ APNEA",
  no_breath_found: "▲ no breath found",
  unreliable: "? cannot tell",
  warming_up: "… warming up",
  no_image: "✕ no picture",
  no_subject: "○ nobody in view",
};
const ALERTS = {
  apnea: "Breathing has stopped",
  no_breath_found: "No breath found",
  rate_low: "Slow breathing",
  rate_high: "Fast breathing",
  unmonitored: "Not monitored",
  left_behind: "Left behind",
};
const OCCUPANCIES = {
  alive: "● alive",
  occupied: "◐ occupied",
  empty: "○ empty",
  unknown: "? unknown",
};

export function setText(element, text) {
  // A screen reader would announce an alert again at each change of its node.
  if (element.textContent !== text) element.textContent = text;
}

export function duration(seconds) {
  if (seconds < 120) return `${Math.round(seconds)} s`;
  return seconds < 7200 ? `${Math.floor(seconds / 60)} min` : `${Math.floor(seconds / 3600)} h`;
}

// Gives `parent` one child for each item, cloned from the template and filled by `fill`. A child is
// kept from one call to the next, so that a button is not replaced while it is pressed.
export function showList(parent, template, items, keyOf, fill) {
  const existing = new Map([...parent.children].map((child) => [child.dataset.key, child]));
  const keys = items.map((item) => String(keyOf(item)));
  existing.forEach((child, key) => keys.includes(key) || child.remove());
  items.forEach((item, index) => {
    const element = existing.get(keys[index]) ?? document.getElementById(template).content.firstElementChild.cloneNode(true);
    element.dataset.key = keys[index];
    if (parent.children[index] !== element) parent.insertBefore(element, parent.children[index] ?? null);
    fill(element, item);
  });
}

// Returns an SVG path through [x, y] points. It is broken wherever y is null.
function linePath(points) {
  return points
    .map(([x, y], index) => (y === null ? "" : `${points[index - 1]?.[1] == null ? "M" : "L"}${x} ${y}h0`))
    .join("");
}

// `history` holds [age in seconds, state, rate] for each bin. The figure is 100 by 100 units.
function fillHistory(figure, history, { history: span, step: bin }) {
  const rates = history.map(([, , rate]) => rate).filter((rate) => rate !== null);
  const [low, high] = [Math.min(...rates), Math.max(...rates)];
  const xOf = (age) => 100 - (100 * (age + bin)) / span;
  const yOf = (rate) => (rate === null ? null : 80 - (75 * (rate - low + 2)) / (high - low + 4));
  const bars = (states, top) => history
    .filter(([, state]) => states.includes(state))
    .map(([age]) => `M${xOf(age)} ${top}h${(100 * bin) / span}V100H${xOf(age)}z`)
    .join("");
  // The line is broken where bins are missing.
  const points = history.flatMap(([age, , rate], index) => [
    ...(history[index - 1]?.[0] - age > bin ? [[0, null]] : []),
    [xOf(age), yOf(rate)],
  ]);
  figure.querySelector(".rates").setAttribute("d", linePath(points));
  figure.querySelector(".unsure").setAttribute("d", bars(["unreliable", "no_image", "warming_up"], 88));
  figure.querySelector(".stopped").setAttribute("d", bars(["apnea", "no_breath_found"], 0));
  const range = rates.length ? `${[...new Set([low, high].map(Math.round))].join(" to ")} /min` : "no rate";
  setText(figure.querySelector("figcaption"), `The last 10 min: ${range}. Tall bars: no breath. Low bars: not measured.`);
}

export function fillPerson(card, person, spans) {
  const part = (selector) => card.querySelector(selector);
  card.className = person.state;
  setText(part("h2"), person.id ? [person.zone, `subject ${person.id}`].filter(Boolean).join(", ") : "The picture");
  setText(part(".state"), STATES[person.state]);
  setText(part(".rate"), person.rate_bpm === null ? "" : `${person.rate_bpm.toFixed(0)} /min`);
  setText(part(".detail"), person.detail);
  setText(part(".cure"), person.cure);
  card.querySelectorAll("figure").forEach((figure) => (figure.hidden = !person.id));
  if (!person.id) return;
  const wave = person.wave.map(([age, value]) => [100 - (100 * age) / spans.wave, value === null ? null : 50 - 40 * value]);
  part(".wave path").setAttribute("d", linePath(wave));
  fillHistory(part(".history").parentElement, person.history, spans);
}

export function fillAlert(row, alert, acknowledge) {
  const whose = [alert.zone, alert.subject_id && `subject ${alert.subject_id}`].filter(Boolean).join(", ");
  const title = ALERTS[alert.kind] ?? alert.kind;
  const detail = alert.detail !== title.toLowerCase() && alert.detail;
  const words = [whose, detail, `raised ${duration(alert.age_s)} ago`, alert.acknowledged && "acknowledged"];
  row.classList.toggle("acknowledged", alert.acknowledged);
  setText(row.querySelector("strong"), `${alert.active ? "▲ " : ""}${title}`);
  setText(row.querySelector("span"), words.filter(Boolean).join(" · "));
  Object.assign(row.querySelector("button"), { hidden: alert.acknowledged, onclick: () => acknowledge(alert) });
}

export function fillZone(row, zone, remove, isConfirming) {
  setText(row.querySelector("button"), isConfirming ? "Really remove?" : "Remove");
  setText(row.querySelector("b"), zone.name || "The whole picture");
  setText(row.querySelector(".occupancy"), `${OCCUPANCIES[zone.occupancy]} for ${duration(zone.for_s)}`);
  Object.assign(row.querySelector("button"), { hidden: !zone.is_drawn, onclick: () => remove(zone) });
}
