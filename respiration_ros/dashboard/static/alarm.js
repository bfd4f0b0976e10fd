// Plays the alarm sounds. A browser allows none until the user has touched the page.

// Each sound is a burst of beeps. `pitches` are in hertz, `beep` is the length of one beep in
// seconds, and `period` is the time in seconds from one burst to the next.
const SOUNDS = {
  alert: { pitches: [988, 988, 988, 1319, 1319], beep: 0.17, period: 1.5 },
  lost: { pitches: [587, 440], beep: 0.35, period: 2 },
  test: { pitches: [784], beep: 0.2, period: 0 },
};

const audio = new AudioContext();
const playedAt = {};

export const isSoundAllowed = () => audio.state === "running";
export const allowSound = () => audio.resume();

// Plays a burst, unless the last one of this sound is too recent.
export function playSound(name) {
  const { pitches, beep, period } = SOUNDS[name];
  const now = audio.currentTime;
  if (!isSoundAllowed() || now - playedAt[name] < period) return;
  playedAt[name] = now;
  pitches.forEach((frequency, number) => {
    const tone = new OscillatorNode(audio, { frequency, type: "square" });
    tone.connect(new GainNode(audio, { gain: 0.35 })).connect(audio.destination);
    tone.start(now + number * beep);
    tone.stop(now + (number + 0.75) * beep);
  });
  navigator.vibrate?.(pitches.flatMap(() => [750 * beep, 250 * beep]));
}

// Without this, an iPhone's silent switch would mute the alarm.
if (navigator.audioSession) navigator.audioSession.type = "playback";
