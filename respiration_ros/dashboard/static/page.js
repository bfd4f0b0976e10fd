// Asks the node for the latest state, and shows it only for as long as it is fresh.

import { allowSound, isSoundAllowed, playSound } from "./alarm.js";
import { duration, fillAlert, fillPerson, fillZone, setText, showList } from "./cards.js";
import { editZones } from "./zone_editor.js";

// An older status or picture is not shown. The monitor publishes once a second, and with the tick
// that notices it, the page reports its silence within 3 s.
const MAX_AGE_MS = 2500;
const STATE_PERIOD_MS = 450;
const PICTURE_PERIOD_MS = 200;
const FETCH_TIMEOUT_MS = 2000;
const COMMAND_TIMEOUT_MS = 5000;
const MUTE_MS = 60000;
const REFUSAL_SHOWN_MS = 10000;
const CONFIRM_MS = 5000;

const element = (id) => document.getElementById(id);
let state = null;
let problem = "Connecting …";
let mutedUntil = 0;
let zoneToRemove = null;

// Both clocks are read, since one may be set back, and the other may stop while a phone sleeps.
const moment = (agoMs = 0) => [Date.now() - agoMs, performance.now() - agoMs];
const since = (then) => Math.max(...moment().map((now, at) => now - then[at]));
let statusAt = moment(); // This is when the monitor's latest status reached the node.
let pictureAt = moment();

// Returns a function that starts `work`, unless it is still running or has run too recently.
function atMostEvery(periodMs, work) {
  let isBusy = false;
  let startedAt = -Infinity;
  return async () => {
    if (isBusy || performance.now() - startedAt < periodMs) return;
    [isBusy, startedAt] = [true, performance.now()];
    await work().finally(() => (isBusy = false));
  };
}

const fetchState = atMostEvery(STATE_PERIOD_MS, async () => {
  // The age counts from the request, so that a slow answer cannot pass for a fresh one.
  const requestedAt = moment();
  try {
    const response = await fetch("state", { signal: AbortSignal.timeout(FETCH_TIMEOUT_MS) });
    problem = response.ok ? "The monitor is silent." : await response.text();
    const answer = response.ok ? await response.json() : { age_s: null };
    if (answer.age_s !== null) [state, statusAt] = [answer, requestedAt.map((at) => at - 1000 * answer.age_s)];
  } catch {
    problem = "The camera's computer does not answer.";
  }
  show();
});

const fetchPicture = atMostEvery(PICTURE_PERIOD_MS, async () => {
  const [picture, requestedAt] = [element("picture"), moment()];
  try {
    const response = await fetch("picture.jpg", { signal: AbortSignal.timeout(FETCH_TIMEOUT_MS) });
    if (response.status !== 200) return;
    const previousUrl = picture.src;
    picture.src = URL.createObjectURL(await response.blob());
    pictureAt = requestedAt;
    URL.revokeObjectURL(previousUrl);
  } catch {
    // The picture is taken away once it is old.
  }
});

// Sends a command, shows any refusal, and resolves to whether the command was accepted.
async function command(name, body) {
  let refusal = "";
  try {
    const response = await fetch(name, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(COMMAND_TIMEOUT_MS),
    });
    if (!response.ok) refusal = await response.text();
  } catch {
    refusal = "No answer came, so this may not have been done.";
  }
  const notice = Object.assign(element("refusal"), { textContent: refusal, hidden: !refusal });
  if (refusal) notice.scrollIntoView({ block: "nearest" });
  clearTimeout(notice.timer);
  notice.timer = setTimeout(() => (notice.hidden = true), REFUSAL_SHOWN_MS);
  return !refusal;
}

function showAlerts(alerts) {
  const acknowledge = ({ id }) => command("acknowledge", { id });
  const fill = (row, alert) => fillAlert(row, alert, acknowledge);
  const active = alerts.filter((alert) => alert.active).sort((a, b) => a.acknowledged - b.acknowledged);
  const ended = alerts.filter((alert) => !alert.active).reverse();
  showList(element("alerts"), "alert", active, (alert) => alert.id, fill);
  showList(element("ended").lastElementChild, "alert", ended, (alert) => alert.id, fill);
  element("ended").hidden = !ended.length;
  const latest = ended.length && `The latest was raised ${duration(ended[0].age_s)} ago.`;
  setText(element("ended").firstElementChild, `△ Alerts that ended unacknowledged: ${ended.length}. ${latest}`);
  element("acknowledge-ended").onclick = async () => {
    for (const alert of ended) await acknowledge(alert);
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
  const silentMs = since(statusAt);
  const isLost = silentMs > MAX_AGE_MS;
  const live = isLost ? null : state;
  // Losing the graph is no evidence against an alert, so the alerts stay on show.
  const alerts = (state?.alerts ?? []).map((alert) => ({ ...alert, age_s: alert.age_s + silentMs / 1000 }));
  const isAlarming = alerts.some((alert) => alert.active && !alert.acknowledged);
  const people = live?.people.length ? live.people : [live?.nobody].filter(Boolean);
  showAlerts(alerts);
  showList(element("people"), "person", people, (person) => person.id, (card, person) => fillPerson(card, person, live.spans_s));
  showList(element("zones"), "zone", live?.zones ?? [], (zone) => zone.name, (row, zone) => fillZone(row, zone, removeZone, zone.name === zoneToRemove));
  element("lost").hidden = Boolean(live);
  element("hush").hidden = !isLost || performance.now() < mutedUntil;
  if (isLost) setText(element("lost-why"), `Nobody is being watched from this page. ${problem} It has been ${duration(silentMs / 1000)}.`);
  const hasPicture = live && element("picture").src && since(pictureAt) < MAX_AGE_MS;
  element("picture").hidden = !hasPicture;
  element("no-picture").hidden = Boolean(hasPicture);
  element("simulated").hidden = !state?.simulated;
  element("zone-first").hidden = Boolean(live?.zones.some((zone) => zone.is_drawn));
  setText(element("armed"), !live ? "" : live.armed ? "■ Armed: anybody here raises an alert" : "□ Not armed");
  setText(element("arm"), live?.armed ? "Disarm" : "Arm");
  element("arm").disabled = element("draw").disabled = !live;
  setText(element("sound"), isSoundAllowed() ? "♪ Sound is on" : "Sound is OFF: tap here");
  element("sound").classList.toggle("off", !isSoundAllowed());
  document.title = isLost ? "✕ NOT CONNECTED" : isAlarming ? "▲ ALERT" : "Breathing";
  if (!isLost) mutedUntil = 0;
  if (performance.now() < mutedUntil) return;
  if (isAlarming) playSound("alert");
  else if (isLost) playSound("lost");
}

// A phone that sleeps sounds no alarm. Browsers allow a wake lock on localhost and over HTTPS only.
const keepAwake = () => navigator.wakeLock?.request().catch(() => {});

document.addEventListener("click", () => allowSound().then(keepAwake));
document.addEventListener("visibilitychange", () => {
  show();
  keepAwake();
});
element("sound").onclick = () => allowSound().then(() => playSound("test"));
element("hush").onclick = () => (mutedUntil = performance.now() + MUTE_MS);
element("arm").onclick = () => command("arm", { armed: !state.armed });
element("dim").onclick = ({ target }) => (target.ariaPressed = document.body.classList.toggle("dim"));
editZones(() => state?.zones ?? [], (zone) => command("set_zone", zone));

let ticks = 0;
function tick() {
  fetchState();
  if (!document.hidden) fetchPicture();
  if (since(statusAt) > MAX_AGE_MS || ++ticks % 4 === 0) show();
}
new Worker("ticker.js").onmessage = tick;
setInterval(tick, 1000); // This keeps the page going if the worker cannot be loaded.
tick();
