"""The routes that answer the pages' questions, because a rerun of a page cannot carry a drag.

The reply is a stream of packets. hsviz/explore writes them, and this adds turns and workers.
"""

import asyncio
import json
import logging
import threading
from collections.abc import AsyncIterator, Callable, Iterable, Mapping, Sequence
from functools import partial

from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response, StreamingResponse
from starlette.routing import BaseRoute, Route

from hsviz import limits
from hsviz.app import access
from hsviz.app.runners import RUNNERS, runner_for, subjects_of
from hsviz.app.study_settings import StudyQuestion
from hsviz.app.turns import Ended, Turn, Urgency, give_way_to_pages
from hsviz.errors import InputError
from hsviz.experiment.model import validate
from hsviz.experiment.study import Cell
from hsviz.explore import answers
from hsviz.explore.asking import (
    LONGEST_TASK,
    Host,
    Meanwhile,
    Outcomes,
    Pace,
    Question,
    packet,
    refuse,
    reply,
)
from hsviz.lessons.questions import LESSON_QUESTIONS
from hsviz.own.failures import Told
from hsviz.runs.jobs import Job
from hsviz.studies.runner import Runner

# Each is posted to hsviz-api/NAME.
QUESTIONS: dict[str, type[Question]] = {
    **answers.QUESTIONS,
    **LESSON_QUESTIONS,
    "study": StudyQuestion,
}

_HEARTBEAT_SECONDS = 2.0  # the player gives a reply up for lost after a longer silence
_HEADERS = {
    "Cache-Control": "no-store",
    # Compressing or buffering would hold progress back.
    "Content-Encoding": "identity",
    "X-Accel-Buffering": "no",
}
UNEXPECTED = "hsviz met an unexpected error, and logged it on the server."


class SharedHost(Host):
    """Works during a turn, and gives many runs to the workers and the cache that all share."""

    def __init__(
        self, deliver: Callable[[bytes], object], headers: Mapping[str, str], turn: Turn
    ) -> None:
        super().__init__(deliver, access.may_see_code(headers))
        self._headers, self._turn = headers, turn

    def told(self, error: InputError) -> Told:
        return access.told(error, self._headers)

    def pause(self) -> None:
        self._turn.share()

    def works_on(self, cells: Iterable[Cell]) -> None:
        self._turn.claim(subjects_of(cells))

    def _runner(self, jobs: Sequence[Job]) -> Runner:
        self.works_on(job.cell for job in jobs)  # a new runner times the problems
        return runner_for(jobs, LONGEST_TASK)

    def estimate(self, jobs: Sequence[Job]) -> float:
        return self._runner(jobs).estimate

    def do(self, jobs: Sequence[Job], meanwhile: Meanwhile = lambda _: None) -> Outcomes:
        pace, reported = Pace(longest=1.0), -1  # the browser's drawing takes time from the workers
        runner = RUNNERS.join(self._runner(jobs))
        try:
            with self._turn.aside():
                while not runner.wait(0.05) and not runner.ending:
                    if not self._turn.is_wanted():
                        raise Ended
                    if reported < len(outcomes := runner.outcomes) < len(jobs) and pace.is_due():
                        reported = len(outcomes)
                        with self._turn:
                            meanwhile(outcomes)
        finally:
            RUNNERS.leave(runner)
        return runner.finished_outcomes()


def routes(base: str) -> list[BaseRoute]:
    return [
        Route(f"{base}/hsviz-api/{name}", partial(_respond, kind), methods=["POST"])
        for name, kind in QUESTIONS.items()
    ]


async def _respond(kind: type[Question], request: Request) -> Response:
    if not access.is_from_this_site(request.headers):
        return PlainTextResponse("Only hsviz's own pages may ask this.", 403)
    if request.headers.get("Content-Type", "").partition(";")[0] != "application/json":
        return PlainTextResponse("The question must be JSON.", 415)
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > limits.FILE_BYTES:
                limit = f"{limits.FILE_BYTES:,} bytes"
                return PlainTextResponse(f"The settings are above the limit of {limit}.", 413)
        question = validate(kind, json.loads(body))
    except InputError as error:
        return PlainTextResponse(str(error), 400)
    except (ValueError, RecursionError, ClientDisconnect):
        return PlainTextResponse("The question must be JSON.", 400)
    messages = _messages(question, request.headers)
    return StreamingResponse(messages, headers=_HEADERS, media_type="application/octet-stream")


async def _messages(question: Question, headers: Mapping[str, str]) -> AsyncIterator[bytes]:
    loop, left = asyncio.get_running_loop(), threading.Event()
    outbox: asyncio.Queue[bytes | None] = asyncio.Queue()

    def deliver(content: bytes | None) -> None:
        if not left.is_set():
            loop.call_soon_threadsafe(outbox.put_nowait, content)

    def work() -> None:
        urgency = Urgency.BACKGROUND if question.can_wait else Urgency.CHANGE
        if question.dragging:
            urgency = Urgency.DRAG
            give_way_to_pages()
        turn = Turn(urgency, lambda: not left.is_set(), lambda: last_words(str(Ended())))
        try:
            with turn:
                reply(question, SharedHost(deliver, headers, turn))
        except Ended:
            pass
        except Exception:
            logging.getLogger("hsviz").exception("A question failed")
            last_words(UNEXPECTED)
        deliver(None)

    def last_words(text: str) -> None:
        refuse(InputError(text), Host(deliver))
        deliver(None)

    # Not from a pool, which calls that never return would use up.
    threading.Thread(target=work, daemon=True).start()
    try:
        while True:
            try:
                async with asyncio.timeout(_HEARTBEAT_SECONDS):
                    content = await outbox.get()
            except TimeoutError:
                content = packet({"kind": "working", "text": ""})
            if content is None:
                return
            yield content
    finally:
        left.set()
