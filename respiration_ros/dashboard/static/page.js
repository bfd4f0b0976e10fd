// Asks the node for the latest state, and shows it only for as long as it is fresh.

import { allow, isAllowed, sound } from "./alarm.js";
import { duration, fillAlert, fillPerson, fillZone, setText, showAll } from "./cards.js";
import { editZones } from "./zone_editor.js";

// The monitor speaks once a second. With a tick to notice its silence, this is within 3 s.
const LOST_MS = 2500;
const STATE_MS = 450, PICTURE_MS = 200, PATIENCE_MS = 2000, COMMAND_MS = 5000;
const HUSH_MS = 60000, REFUSAL_MS = 10000, CONFIRM_MS = 5000;

const element = (id) => document.getElementById(id);
let state = null;
let problem = "Connecting …";
let hushedUntil = 0;
let zoneToRemove = null;

// Both clocks are read, since one may be set back, and the other may stop while a phone sleeps.
const moment = (agoMs = 0) => [Date.now() - agoMs, performance.now() - agoMs];
const since = (then) => Math.max(...moment().map((now, at) => now - then[at]));
let spokenAt = moment(); // by the monitor
let pictureAt = moment();

// Returns a function that starts `work`, unless it is still running or has run too lately.
function atMostEvery(periodMs, work) {
  let isBusy = false;
  let startedAt = -Infinity;
  return async () => {
    if (isBusy || performance.now() - startedAt < periodMs) return;
    [isBusy, startedAt] = [true, performance.now()];
    await work().finally(() => (isBusy = false));
  };
}

const fetchState = atMostEvery(STATE_MS, async () => {
  // The age counts from the request, so that a slow answer cannot pass for a fresh one.
  const askedAt = moment();
  try {
    const response = await fetch("state", { signal: AbortSignal.timeout(PATIENCE_MS) });
    problem = response.ok ? "The monitor is silent." : await response.text();
    const answer = response.ok ? await response.json() : { age_s: null };
    if (answer.age_s !== null) [state, spokenAt] = [answer, askedAt.map((at) => at - 1000 * answer.age_s)];
  } catch {
    problem = "The camera's computer does not answer.";
  }
  show();
});

const fetchPicture = atMostEvery(PICTURE_MS, async () => {
  const [picture, askedAt] = [element("picture"), moment()];
  try {
    const response = await fetch("picture.jpg", { signal: AbortSignal.timeout(PATIENCE_MS) });
    if (response.status !== 200) return;
    const earlier = picture.src;
    picture.src = URL.createObjectURL(await response.blob());
    pictureAt = askedAt;
    URL.revokeObjectURL(earlier);
  } catch {
    // The picture is taken away once it is old.
  }
});

async function command(name, body) {
  let refusal = "";
  try {
    const response = await fetch(name, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(COMMAND_MS),
    });
    if (!response.ok) refusal = await response.text();
  } catch {
    refusal = "No answer came, so this may not have been done.";
  }
  const notice = Object.assign(element("refusal"), { textContent: refusal, hidden: !refusal });
  if (refusal) notice.scrollIntoView({ block: "nearest" });
  clearTimeout(notice.timer);
  notice.timer = setTimeout(() => (notice.hidden = true), REFUSAL_MS);
  return !refusal;
}

function showAlerts(alerts) {
  const acknowledge = ({ id }) => command("acknowledge", { id });
  const fill = (row, alert) => fillAlert(row, alert, acknowledge);
  const active = alerts.filter((one) => one.active).sort((a, b) => a.acknowledged - b.acknowledged);
  const ended = alerts.filter((one) => !one.active).reverse();
  showAll(element("alerts"), "alert", active, (one) => one.id, fill);
  showAll(element("ended").lastElementChild, "alert", ended, (one) => one.id, fill);
  element("ended").hidden = !ended.length;
  const latest = ended.length && `The latest was raised ${duration(ended[0].age_s)} ago.`;
  setText(element("ended").firstElementChild, `△ Alerts that ended unacknowledged: ${ended.length}. ${latest}`);
  element("acknowledge-ended").onclick = async () => {
    for (const one of ended) await acknowledge(one);
  };
}

// A dialog would stop this script, and so the alarm. The button asks a second time instead.
function removeZone({ name }) {
  if (name === zoneToRemove) command("remove_zone", { name });
  zoneToRemove = name;
  setTimeout(() => (zoneToRemove = null), CONFIRM_MS);
  show();
}

function show() {
  const silentMs = since(spokenAt);
  const isLost = silentMs > LOST_MS;
  const live = isLost ? null : state;
  // Losing the graph is no evidence against an alert, so those stay.
  const alerts = (state?.alerts ?? []).map((one) => ({ ...one, age_s: one.age_s + silentMs / 1000 }));
  const isAlarming = alerts.some((one) => one.active && !one.acknowledged);
  const people = live?.people.length ? live.people : [live?.nobody].filter(Boolean);
  showAlerts(alerts);
  showAll(element("people"), "person", people, (one) => one.id, (card, one) => fillPerson(card, one, live.spans_s));
  showAll(element("zones"), "zone", live?.zones ?? [], (one) => one.name, (row, one) => fillZone(row, one, removeZone, one.name === zoneToRemove));
  element("lost").hidden = Boolean(live);
  element("hush").hidden = !isLost || performance.now() < hushedUntil;
  if (isLost) setText(element("lost-why"), `Nobody is being watched from this page. ${problem} It has been ${duration(silentMs / 1000)}.`);
  const hasPicture = live && element("picture").src && since(pictureAt) < LOST_MS;
  element("picture").hidden = !hasPicture;
  element("no-picture").hidden = Boolean(hasPicture);
  element("simulated").hidden = !state?.simulated;
  element("zone-first").hidden = Boolean(live?.zones.some((one) => one.is_drawn));
  setText(element("armed"), !live ? "" : live.armed ? "■ Armed: anybody here raises an alert" : "□ Not armed");
  setText(element("arm"), live?.armed ? "Disarm" : "Arm");
  element("arm").disabled = element("draw").disabled = !live;
  setText(element("sound"), isAllowed() ? "♪ Sound is on" : "Sound is OFF: tap here");
  element("sound").classList.toggle("off", !isAllowed());
  document.title = isLost ? "✕ NOT CONNECTED" : isAlarming ? "▲ ALERT" : "Breathing";
  if (!isLost) hushedUntil = 0;
  if (performance.now() < hushedUntil) return;
  if (isAlarming) sound("alert");
  else if (isLost) sound("lost");
}

// A phone that sleeps sounds no alarm. Browsers allow this on localhost and over HTTPS only.
const keepAwake = () => navigator.wakeLock?.request().catch(() => {});

document.addEventListener("click", () => allow().then(keepAwake));
document.addEventListener("visibilitychange", () => {
  show();
  keepAwake();
});
element("sound").onclick = () => allow().then(() => sound("test"));
element("hush").onclick = () => (hushedUntil = performance.now() + HUSH_MS);
element("arm").onclick = () => command("arm", { armed: !state.armed });
element("dim").onclick = ({ target }) => (target.ariaPressed = document.body.classList.toggle("dim"));
editZones(() => state?.zones ?? [], (zone) => command("set_zone", zone));

let ticks = 0;
function tick() {
  fetchState();
  if (!document.hidden) fetchPicture();
  if (since(spokenAt) > LOST_MS || ++ticks % 4 === 0) show();
}
new Worker("ticker.js").onmessage = tick;
setInterval(tick, 1000); // in case the worker could not be loaded
tick();
