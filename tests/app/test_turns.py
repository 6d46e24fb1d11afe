import sys
import threading
import time
from contextlib import suppress

import pytest

from hsviz import limits
from hsviz.app import frame, turns
from hsviz.app.turns import Ended, Line, Urgency
from hsviz.errors import InputError

CHANGE, DRAG, BACKGROUND, LONG = Urgency


def turn_of(urgency, is_wanted=lambda: True, on_end=lambda: None):
    return turns.Turn(urgency, is_wanted, on_end)


def waiting(line, order, *urgencies):
    """Threads that have joined the line, in this order, and that note their place when served."""
    threads = []
    for place, urgency in enumerate(urgencies):

        def work(place=place, urgency=urgency):
            with turn_of(urgency):
                order.append(place)

        threads.append(threading.Thread(target=work))
        threads[-1].start()
        while len(line.waiting) <= place:
            time.sleep(0.001)
    return threads


def test_long_work_lets_a_waiting_user_pass(line):
    order = []
    with turn_of(CHANGE) as turn:
        (other,) = waiting(line, order, CHANGE)
        order.append("long, first part")
        turn.ends = 0
        turn.share()
        order.append("long, second part")
    other.join()
    assert order == ["long, first part", 0, "long, second part"]


def test_background_work_gives_way_but_is_not_starved(line):
    order = []
    with turn_of(CHANGE):
        threads = waiting(line, order, BACKGROUND, *[CHANGE] * 6)
    for thread in threads:
        thread.join()
    assert order == [1, 2, 3, 4, 0, 5, 6]


def test_a_drag_waits_behind_a_change_and_before_background_work(line):
    order = []
    with turn_of(CHANGE):
        threads = waiting(line, order, BACKGROUND, DRAG, CHANGE)
    for thread in threads:
        thread.join()
    assert order == [2, 1, 0]


def test_failed_work_gives_up_its_turn(line):
    with pytest.raises(ZeroDivisionError), turn_of(CHANGE):
        raise ZeroDivisionError
    after = threading.Thread(target=lambda: turn_of(CHANGE).__enter__(), daemon=True)
    after.start()
    after.join(10)
    assert not after.is_alive()


class Visitor(threading.Thread):
    """Work that never pauses and catches every ordinary error, as a user's function may."""

    def __init__(self, subject=None, urgency=CHANGE):
        super().__init__(daemon=True)
        self.subject, self.urgency = subject or self, urgency
        self.is_there, self.works, self.was_told = True, False, False
        self.start()

    def run(self):
        turn = turn_of(self.urgency, lambda: self.is_there, self.tell)
        with suppress(Ended), turn:
            turn.claim([self.subject])
            self.works = True
            while True:
                with suppress(Exception):
                    time.sleep(0.001)

    def tell(self):
        self.was_told = True


def until(line, condition):
    for _ in range(5000):
        line.look()
        if condition():
            return
        time.sleep(0.002)
    raise AssertionError("It never happened.")


@pytest.fixture
def line(monkeypatch):
    for name in ("_TURN_SECONDS", "_LATE_SECONDS", "_GRACE_SECONDS"):
        monkeypatch.setattr(turns, name, 0.01)
    usual = sys.getswitchinterval()
    monkeypatch.setattr(turns, "LINE", line := Line())
    yield line
    for thread in threading.enumerate():
        if isinstance(thread, Visitor):
            thread.is_there = False
    until(line, lambda: not any(isinstance(each, Visitor) for each in threading.enumerate()))
    assert sys.getswitchinterval() == pytest.approx(usual)


def test_work_that_never_pauses_loses_its_turn_and_ends_when_its_visitor_leaves(line):
    first, second = Visitor(), Visitor()
    until(line, lambda: first.works and second.works)
    first.is_there = False
    until(line, lambda: not first.is_alive())
    assert second.is_alive()


def test_one_function_is_not_called_twice_at_once_and_cannot_be_kept_for_ever(line, monkeypatch):
    first = Visitor("f")
    until(line, lambda: line.overrunning)
    same, impatient, other = Visitor("f"), Visitor("f"), Visitor("g")
    impatient.is_there = False
    until(line, lambda: other.works and len(line.waiting) == 1 and not impatient.is_alive())
    assert not same.works
    monkeypatch.setattr(limits, "APP_OVERRUN_SECONDS", 0)
    until(line, lambda: same.works and not first.is_alive())
    assert first.was_told and other.is_alive()


def test_only_a_few_overrun_at_once(line):
    visitors = []
    for _ in range(limits.APP_OVERRUNS + 1):
        visitors.append(Visitor())
        until(line, lambda: visitors[-1].works)
    until(line, lambda: not visitors[0].is_alive())
    long = Visitor(urgency=LONG)
    until(line, lambda: line.waiting)
    assert all(each.is_alive() for each in visitors[1:]) and not long.works


def test_a_call_that_cannot_be_interrupted_keeps_its_function_until_it_returns(line):
    turn, simulation = [], threading.Lock()

    def simulate():
        with suppress(Ended), turn_of(CHANGE, lambda: not turn) as mine:
            mine.claim(["f"])
            turn.append(mine)
            simulation.acquire()

    with simulation:
        threading.Thread(target=simulate, daemon=True).start()
        until(line, lambda: turn and turn[0].is_ended)
        following = Visitor("f")
        until(line, lambda: line.waiting or following.works)
        assert not following.works
    until(line, lambda: following.works)


@pytest.mark.parametrize(("is_there", "raised"), [(True, InputError), (False, SystemExit)])
def test_ended_work_is_an_error_only_for_a_tab_that_is_still_open(monkeypatch, is_there, raised):
    monkeypatch.setattr(frame, "presence", lambda: lambda: is_there)
    monkeypatch.setattr(frame.st, "stop", sys.exit)
    with pytest.raises(raised), frame.page_turn():
        raise Ended
