"""The answers need no server: they run in a plain loop, with what a browser's Python has."""

import json
import subprocess
import sys

from hsviz.lessons.lesson import all_lessons
from tests.app.test_routes import OPENING

BARE = """
import _thread, json, os, struct, sys, threading

for name in "pandas scipy matplotlib plotly PIL streamlit starlette joblib multiprocessing".split():
    sys.modules[name] = None
threading.Thread.start = _thread.start_new_thread = os.fork = os.posix_spawn = None

from hsviz.explore.answers import QUESTIONS
from hsviz.explore.asking import Host, reply
from hsviz.lessons.questions import LESSON_QUESTIONS

for name, fields in json.loads(sys.argv[1]).items():
    sent = []
    reply((QUESTIONS | LESSON_QUESTIONS)[name](**fields), Host(sent.append))
    print(sent[-1][8 : 8 + struct.unpack_from("<I", sent[-1])[0]].decode())
"""


def test_every_question_is_answered_without_heavy_libraries_threads_or_processes():
    about = {"settings": OPENING | {"ni": 40}, "chosen": True}
    asked = dict.fromkeys(["seeds", "effects", "tune"], about)
    asked["run"] = about | {"extras": ["grounds", "closeUps", "pictures", "steps"]}
    asked["stuck"] = about | {"gn": 40}
    asked["score"] = {
        "lesson": "challenge",
        "mix": all_lessons()[0]["challenge"].preset,
        "link": "par=0.5",
    }
    command = [sys.executable, "-c", BARE, json.dumps(asked)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert not done.stderr
    seeds, effects, tuned, run, stuck, score = map(json.loads, done.stdout.splitlines())
    assert len(seeds["seeds"]["paths"]) == seeds["total"] == 30
    assert effects["done"] == effects["total"] and effects["effects"]["sentences"][-1]
    assert tuned["kind"] == "tuned" and "seeds that the search never saw" in tuned["text"]
    assert {"run", "grounds", "closeUps", "steps"} <= run["parts"].keys()
    assert "of 4,000 trial harmonies" in stuck["text"]
    assert score["kind"] == "score" and "Scored: PAR 0.5" in score["text"], score
