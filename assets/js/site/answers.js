// Answers the site's questions: from a recording if there is one, and otherwise by its Python.

import { same } from "../live/server.js";
import { readPacket } from "../shared/packets.js";
import { piecesOf, unpacked } from "./parts.js";
import { Python } from "./python.js";

export const UNAVAILABLE = "This browser cannot run Python, so it shows only the recorded runs.";
const { parts } = window.hsvizSite;
const ABOUT_THE_PAGE = /^(v|lesson|c\d+|guess)$/; // keys of a lesson's link that its run does not depend on

export const python = new Python();
export const loading = { arrived: 0, total: parts.interpreter.length + parts.packages.length };
const loaded = {}; // the loading of each part of the recordings
const recordings = []; // see `_Recorder` in hsviz/site/building.py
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

function loadRecordings(part) {
  const load = async () => recordings.push(...readPacket(new Uint8Array(await (await unpacked(part)).arrayBuffer())));
  loaded[part] ??= load().catch(console.warn); // without them, Python answers
  return loaded[part];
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
  if (!students || students.state === "unavailable") {
    students = new Python(true);
    students.start(python.parts);
  }
  const own = students;
  const answer = await own.ask("code", question, signal);
  if (answer?.harmonies) played = answer;
  const text = python.state === "unavailable" ? UNAVAILABLE : `Python ended before your code did. ${own.reason}`;
  return answer ?? { kind: "refused", text };
}

/** As `askServer` in live/server.js. An `obstacle` says why Python cannot run the lesson that is shown. */
export async function ask(obstacle, route, question, signal, hear) {
  if (route === "code") return runCode(question, signal);
  if (played && question.settings?.algorithm?.variant === played.settings.algorithm.variant) {
    return python.ask(route, { ...question, harmonies: played.harmonies }, signal, hear);
  }
  await loadRecordings(question.lesson ? `lesson ${question.lesson}` : "explore");
  const recording = recordingOf(route, question);
  const isComplete = recording && (question.extras ?? []).every((name) => recording.extras.includes(name));
  if (!isComplete && !obstacle) {
    const answer = await python.ask(route, question, signal, hear);
    if (python.state !== "unavailable") return answer;
  }
  return recording ? readPacket(recording.answer) : { kind: "refused", text: obstacle || UNAVAILABLE, field: "" };
}

/** As `ask`, but a refusal is an error. */
export async function answerTo(route, question, signal, hear) {
  const answer = await ask("", route, question, signal, hear);
  if (answer?.kind === "refused") throw new Error(answer.text);
  return answer;
}
