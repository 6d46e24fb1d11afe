// Each variable is a musician: where it lies in its range is the note that is played.

import { shareOf } from "../shared/variables.js";

const VOICES = 5;
const SCALE = [0, 2, 4, 7, 9]; // pentatonic, so that any chord is bearable
const NOTES = 12;
const BEAT_SECONDS = 0.2;

export class Band {
  /** Call it within the click: Safari lets sound start nowhere else. */
  wake() {
    this.audio ??= new AudioContext();
    this.audio.resume();
  }

  play(harmony, variables, accepted) {
    const now = this.audio.currentTime;
    if (now < this.freeAt) return;
    this.freeAt = now + BEAT_SECONDS;
    const voices = variables.slice(0, VOICES);
    for (const [j, variable] of voices.entries()) {
      const note = Math.round(shareOf(variable, harmony.x[j]) * NOTES) + 2 * j;
      const semitones = 12 * Math.floor(note / SCALE.length) + SCALE[note % SCALE.length];
      const type = j % 2 ? "sine" : "triangle";
      const tone = new OscillatorNode(this.audio, { type, frequency: 165 * 2 ** (semitones / 12) });
      const volume = new GainNode(this.audio, { gain: 0 });
      volume.gain.setValueAtTime(0, now);
      volume.gain.linearRampToValueAtTime((accepted ? 0.3 : 0.14) / voices.length, now + 0.015);
      volume.gain.exponentialRampToValueAtTime(1e-4, now + 3 * BEAT_SECONDS);
      tone.connect(volume).connect(this.audio.destination);
      tone.start(now);
      tone.stop(now + 3 * BEAT_SECONDS);
    }
  }
}
