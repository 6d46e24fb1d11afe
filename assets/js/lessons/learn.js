// The app as the lesson page's host. See pages/learn.py.

import { describePlayer } from "../host/address.js";
import { PlayerHost } from "../host/player-host.js";
import { ask } from "../live/server.js";
import { element } from "../shared/dom.js";
import { LessonPage } from "./page.js";

const heading = element("div"); // for the page's header, which stands in a row with Streamlit's buttons
let page = null; // it outlives a visit to another page
let arrival = null;
let query = null;

/** The address names the lesson and its options, instead of all the settings of the run. */
class LessonPlayer extends PlayerHost {
  get described() {
    return query && this.player.playback ? { query } : null;
  }
}

const host = {
  isLive: true,
  ask,
  playerFor: ({ challenge }) => new LessonPlayer(challenge ? "challenge" : "lesson", challenge, true),
  describe(described) {
    query = described;
    if (page.stage) describePlayer(page.stage);
  },
};

/** Without `lessons`, it is the header. A link is opened once, when its `id` is new. */
export function learnPart({ lessons, link, id, isFramed }) {
  if (!lessons) return { root: heading };
  page ??= new LessonPage(lessons, host);
  heading.replaceChildren(page.header);
  page.menu.disabled = !isFramed;
  if (id === arrival) page.resume();
  else page.open(link);
  arrival = id;
  const current = {
    get run() {
      return page.stage?.run;
    },
    get player() {
      return page.stage?.player;
    },
  };
  return { root: page.root, host: current, destroy: () => page.hide() };
}
