"""The player reads what a playback holds: nothing else, and all of it."""

import base64
from dataclasses import replace

import hsviz
from hsviz.experiment.problem_spec import ProblemSpec
from hsviz.experiment.run_spec import Experiment, Setup
from hsviz.experiment.view import View
from hsviz.explore.asking import packet
from hsviz.explore.curves import EffectsPart
from hsviz.explore.menu import menu
from hsviz.explore.playback import playback
from hsviz.runs.effects import Effects, Influence
from hsviz.runs.jobs import jobs_of
from hsviz.runs.run_plots import RunPlots
from hsviz.runs.seeds import many_seeds
from hsviz.studies.runner import outcomes_of
from tests.browser.truth import experiment_of

# Between them, these use every part of a playback.
QUERIES = [
    "algorithm=sghs&ni=120&pin.ni=60&memory=1,1",
    "formula=x*y&bounds={0,1,4}&bounds=0:9:int&constraints=x>3&ni=30&max_copies=1&penalty=3",
    "formula=x^2&ni=400&bounds=0:1e-6",
    "problem=sphere&dim=3&ni=30",
    "problem=welded-beam&ni=30",
    "problem=tour&ni=30",
    "problem=sphere&algorithm=pso&pin.problem=sphere&pin.ni=60",
    "formula=x*y&bounds=0.01:9:log&constraints=x%2By=3&ni=30",
]


def reporting(state, rng):
    state.report(width=1)
    return state.memory


OWN = Experiment(
    problem=ProblemSpec.of(hsviz.problem(sum, [(0, 1)] * 2, draw=lambda x: None)),
    algorithm=Setup.of(hsviz.variant(hsviz.rules.ihs, start=reporting)),
    ni=30,
)

# Plays each playback in every view, through proxies that note what is read.
_READ = """async ({ packets, view, menu }) => {
  const from = (path) => import(`hsviz/${path}.js`);
  const { Player, stateFor } = await from("player/player");
  const { ScheduleEditor } = await from("settings/handles");
  Object.assign((await from("settings/schedule")).SHAPES, menu.shapes);
  const { readPacket } = await from("shared/packets");
  const [sent, read, errors] = [new Set(), new Set(), new Set()];
  const FOR_OTHERS = ["figure", "heights", "moves"]; // Plotly's, and copies of Python's own types
  const PARTS = ["cast", "problem", "run", "pinned", "grounds", "closeUps", "pictures", "curves",
    "steps", "seeds", "effects"];
  // A kind of part is known by its keys. The whole playback may lack some of its own.
  const watched = (value, keys) => {
    if (value === null || typeof value !== "object" || ArrayBuffer.isView(value)) return value;
    if (Array.isArray(value)) return value.map((item) => watched(item));
    const known = keys ?? Object.keys(value), name = `{${known}}`, inner = { ...value };
    for (const key in inner) {
      sent.add(`${key} of ${name}`);
      if (!FOR_OTHERS.includes(key)) inner[key] = watched(inner[key]);
    }
    return new Proxy(inner, { get(target, key) {
      if (known.includes(key)) read.add(`${key} of ${name}`);
      else if (typeof key === "string") errors.add(`The player read ${key} of ${name}`);
      return target[key];
    } });
  };
  const { Plotly } = window;
  window.Plotly = undefined; // it is slow, and reads only its own figures
  const frame = () => new Promise((done) => requestAnimationFrame(done));
  for (const encoded of packets) {
    const playback = watched(readPacket(Uint8Array.fromBase64(encoded)), PARTS);
    const player = new Player(stateFor({ ...view, gn: 9 }));
    player.host.isLive = true;
    const variant = { parameters: [{ name: "bw", symbol: "bw", isDistance: true }] };
    const run = { playback, variant, strips: {}, draft: { algorithm: { bw: "1%" } } };
    player.host.editors = { bw: new ScheduleEditor("bw", run) };
    player.host.showStrips = (panels, row) => (run.strips = { panels, row });
    document.body.append(player.root);
    player.root.style.gridColumn = "2";
    player.load(playback);
    const states = [{}, { seeds: true, follow: true, landing: true }, { error: false, log: false }];
    states.push({ effects: true }, { effects: false });
    if (playback.problem.design) states.push({ view: "design" });
    states.push({ view: playback.grounds ? "contour" : "variables", explain: true });
    for (const state of states) {
      player.set(state);
      await frame().then(frame);
    }
    for (let gn = 1; gn <= 30; gn++) {
      player.playhead.seek(gn);
      player.playhead.decisions();
    }
    player.playhead.seek(Infinity);
    player.load(playback);
    player.root.remove();
  }
  window.Plotly = Plotly;
  return { unread: [...sent.difference(read)], errors: [...errors] };
}"""


def test_both_sides_keep_to_the_contract(bare_page):
    packets = []
    for experiment in (*map(experiment_of, QUERIES), OWN):
        plots = RunPlots.of(experiment)
        plots = replace(plots, seeds=many_seeds(plots.experiment, outcomes_of, 3))
        searched = experiment.pinned if experiment.is_side_by_side else experiment
        study = Effects.of(searched.changed(ni=30), range(2))
        found = EffectsPart(Influence(study, outcomes_of(jobs_of(study))))
        axes = View().slice_axes(plots.run.problem.dim)
        packets.append(
            base64.b64encode(packet(playback(plots, axes) | {"effects": found})).decode()
        )
    given = {"packets": packets, "view": View().model_dump(), "menu": menu()}
    found = bare_page[0].evaluate(_READ, given)
    assert found == {"errors": [], "unread": []}
