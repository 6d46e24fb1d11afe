// Answers the site's questions: from a recording if there is one, and otherwise by its Python.

import { same } from "../live/server.js";
import { readPacket } from "../shared/packets.js";
import { piecesOf, unpacked } from "./parts.js";
import { Python } from "./python.js";

export const UNAVAILABLE = "This browser cannot run Python, so it shows only the recorded runs.";
const { parts, leftOut } = window.hsvizSite;
const ABOUT_THE_PAGE = /^(v|lesson|c\d+|guess)$/; // keys of a lesson's link that its run does not depend on

export const python = new Python();
export const loading = { arrived: 0, total: parts.interpreter.length + parts.packages.length };
const loaded = new Map();
const recordings = []; // see hsviz/site/recordings.py
let lesson = null; // the one that is being shown, if any
let students = null; // the Python that runs a student's code
let played = null; // its latest answer to Play

export function startPython() {
  const counted = async (piece) => {
    const blob = await piece;
    loading.arrived++;
    python.dispatchEvent(new Event("change"));
    return blob;
  };
  const both = ["interpreter", "packages"].map((part) => Promise.all(piecesOf(part).map(counted)));
  python.start(Promise.all(both).then(([interpreter, packages]) => ({ interpreter, packages })));
  return Promise.all(both);
}

export function showLesson(name) {
  lesson = name;
}

function loadRecordings(part) {
  const load = async () => recordings.push(...readPacket(new Uint8Array(await (await unpacked(part)).arrayBuffer())));
  // Without them, Python answers.
  if (!loaded.has(part)) loaded.set(part, load().catch(console.warn));
  return loaded.get(part);
}

function recordingOf(route, question) {
  const asked = { ...question };
  if (route === "lesson") {
    const changes = [...new URLSearchParams(asked.link)].filter(([key]) => !ABOUT_THE_PAGE.test(key));
    asked.link = new URLSearchParams(changes).toString();
  }
  const fits = ({ when }) => Object.entries(when).every(([key, value]) => same(asked[key], value));
  return recordings.find((each) => each.route === route && fits(each));
}

/** It always answers, so that code which ends its Python is not run again. */
async function runCode(question, signal) {
  if (!students || students.state === "unavailable") students = python.disposable();
  const [own, answers] = [students, []];
  for await (const message of own.ask("code", question, signal)) answers.push(message);
  if (answers[0]?.harmonies) [played] = answers;
  const text = python.state === "unavailable" ? UNAVAILABLE : `Python ended before your code did. ${own.reason}`;
  return answers[0] ?? { kind: "refused", text };
}

/** The site's `ask`: see live/server.js. */
export async function* ask(route, question, signal) {
  if (route === "code") return yield await runCode(question, signal);
  if (played && question.settings?.algorithm?.variant === played.settings.algorithm.variant) {
    return yield* python.ask(route, { ...question, harmonies: played.harmonies }, signal);
  }
  await loadRecordings(question.lesson ? `lesson ${question.lesson}` : "explore");
  const recording = recordingOf(route, question);
  const isComplete = recording && (question.extras ?? []).every((name) => recording.extras.includes(name));
  const obstacle = leftOut[question.lesson ?? lesson];
  if (!isComplete && !obstacle) {
    yield* python.ask(route, question, signal);
    if (python.state !== "unavailable") return;
  }
  yield recording ? readPacket(recording.answer) : { kind: "refused", text: obstacle || UNAVAILABLE, field: "" };
}

/** The last message of an answer, which a refusal turns into an error. */
export async function answerTo(route, question, signal) {
  let last = null;
  for await (const message of ask(route, question, signal)) if (message.kind !== "working") last = message;
  if (last?.kind === "refused") throw new Error(last.text);
  return last;
}
