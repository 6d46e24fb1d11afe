"""A hall on one real server, on loopback: 100 students, and one person running a large sweep.

A student does what a browser does: opens the page over Streamlit's socket and keeps it open, then
posts each change to the player's route. Real browsers would measure this machine's drawing instead.
"""

import asyncio
import random
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import psutil

from hsviz.experiment import links
from hsviz.experiment.run_spec import showcase
from speed import stalls
from speed.clients import PlayerClient, open_page
from speed.measure import Row, at_most
from tests.browser.harness import Server, serving

STUDENTS, SECONDS, PAUSE = 100, 20, (2, 5)
ARRIVAL = 10  # seconds over which the hall opens the page
FRAME = 1 / 60  # a pointer reports no more often
SWEEP = "problem=rastrigin&dim=30&ni=50000&runs=20&vary=hmcr=0.8:1:15&vary=hms=2:30:15"


class Lecture:
    def __init__(self, server: Server, draggers: int, with_effects: int) -> None:
        self._server, self._draggers, self._with_effects = server, draggers, with_effects
        self.effects: list[float] = []
        self._end = time.monotonic() + ARRIVAL + SECONDS
        self.openings: list[float] = []
        self.waits: list[float] = []
        self.drags: list[float] = []
        self.errors, self.peak_bytes, self.sweep_status = 0, 0, ""

    async def student(self, number: int) -> None:
        """Every change is a run that nobody else has asked for, so no cache can answer it."""
        luck, drags = random.Random(number), number < self._draggers
        await asyncio.sleep(luck.uniform(0, ARRIVAL))
        started, following = time.perf_counter(), None
        own = showcase().changed(seed=number)
        async with open_page(self._server, "", links.encode(own)) as page:
            settings: dict[str, Any] = page.component("player")["settings"]
            async with PlayerClient(self._server) as player:
                await player.ask(settings)
                self.openings.append(time.perf_counter() - started)
                self.errors += page.errors
                while await self._goes_on_after(FRAME if drags else luck.uniform(*PAUSE)):
                    settings["algorithm"]["par"] = f"linear:{luck.randrange(1, 10**9) / 1e9}:0.99"
                    started = time.perf_counter()
                    answer = await player.ask(settings, drags)
                    (self.drags if drags else self.waits).append(time.perf_counter() - started)
                    if answer["kind"] != "run" or answer["settings"] != settings:
                        self.errors += 1
                        print(f"Asked for {settings}, and got {answer}", file=sys.stderr)
                    if number >= STUDENTS - self._with_effects:
                        if following:  # a browser drops the question about the earlier settings
                            following.cancel()
                        following = asyncio.create_task(self._effects_of(answer["settings"]))
                if following:
                    following.cancel()

    async def _goes_on_after(self, seconds: float) -> bool:
        """Wait that long, but not beyond the lecture's end."""
        left = self._end - time.monotonic()
        await asyncio.sleep(min(seconds, left))
        return seconds < left

    async def _effects_of(self, settings: dict[str, Any]) -> None:
        started = time.perf_counter()
        async with PlayerClient(self._server) as player:
            *_, (at, answer) = await player.listen("effects", {"settings": settings})
        self.effects.append(at - started)
        self.errors += answer["kind"] != "effects"

    async def researcher(self) -> None:
        async with open_page(self._server, "sweep", SWEEP) as page:
            await page.rerun(click="Start")
            while time.monotonic() < self._end:
                await asyncio.sleep(page.poll_seconds)
                await page.rerun()
                self.errors += page.errors
                # It must last the whole lecture, or the load was lighter than stated.
                self.sweep_status = page.elements("progress")[0].text.split(", about")[0]

    async def watch_memory(self) -> None:
        while time.monotonic() < self._end:
            with suppress(psutil.NoSuchProcess):
                family = [self._server.process, *self._server.process.children(recursive=True)]
                self.peak_bytes = max(self.peak_bytes, sum(p.memory_info().rss for p in family))
            await asyncio.sleep(0.5)

    async def hold(self) -> None:
        students = map(self.student, range(STUDENTS))
        await asyncio.gather(self.researcher(), self.watch_memory(), *students)


def rows() -> Iterator[Row]:
    for draggers, with_effects in ((0, 0), (10, 0), (0, 20)):
        with serving() as server:
            lecture = Lecture(server, draggers, with_effects)
            asyncio.run(lecture.hold())
            log = server.log.read_text()
        if "Traceback" in log:
            print(log, file=sys.stderr)
        errors = lecture.errors + log.count("Traceback")
        median, slow = np.percentile(lecture.waits, [50, 95])
        yield Row(f"**{STUDENTS} students, {draggers} dragging, {with_effects} using Effects**", "")
        yield Row(
            "Opening the page, 95th percentile", f"{np.percentile(lecture.openings, 95):.3g} s"
        )
        yield Row(f"Median of {len(lecture.waits):,} changes", f"{median:.3g} s")
        yield at_most("95th percentile", slow, 1 if with_effects else 2)
        if with_effects:
            yield Row(
                "Effects that were complete before the next change", str(len(lecture.effects))
            )
        if draggers:
            rate = 1 / (np.mean(lecture.drags) + FRAME)
            yield Row("New runs for each dragger", f"{rate:.1f} a second")
        yield Row("Errors, or another user's state", str(errors), "0", errors == 0)
        yield at_most("Server and workers, peak memory", lecture.peak_bytes / 1e9, 2, "GB")
        yield Row("The sweep meanwhile", lecture.sweep_status)
    yield from stalls.rows()
