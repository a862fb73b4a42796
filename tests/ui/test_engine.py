import itertools
import threading

from reefgui.base import precedence
from reefgui.base.errors import InputError


def listen(window, *, quick=False):
    channel, replies, failures = window.session.engine.channel(window, quick=quick), [], []
    channel.replied.connect(replies.append)
    channel.failed.connect(failures.append)
    return channel, replies, failures


def test_only_the_newest_request_is_answered(window, qtbot, settle):
    channel, replies, _ = listen(window)
    started, go_on = threading.Event(), threading.Event()

    def slow():
        started.set()
        go_on.wait(30)
        yield "stale"

    channel.request(slow)
    qtbot.waitUntil(started.is_set, timeout=30_000)
    channel.request(lambda: ["fresh"])
    go_on.set()
    settle()
    assert replies == ["fresh"]


def test_a_quick_job_does_not_wait_behind_a_slow_one(window, qtbot):
    go_on = threading.Event()
    slow, _, _ = listen(window)
    quick, replies, _ = listen(window, quick=True)
    slow.request(lambda: [go_on.wait(60)])
    quick.request(lambda: ["done"])
    qtbot.waitUntil(lambda: replies == ["done"], timeout=30_000)
    assert slow.busy
    go_on.set()


def test_cancelling_closes_an_endless_job(window, qtbot):
    channel, replies, _ = listen(window)
    closed = threading.Event()

    def endless():
        try:
            yield from itertools.count()
        finally:
            closed.set()

    channel.request(endless)
    qtbot.waitUntil(lambda: len(replies) > 1, timeout=30_000)
    channel.cancel()
    assert closed.wait(30)
    assert not channel.busy


def test_errors_arrive_as_messages(window, settle):
    def refuse():
        raise InputError("Too many fish.")

    channel, _, failures = listen(window)
    channel.request(refuse)
    settle()
    channel.request(lambda: [1 / 0])
    settle()
    assert failures[0] == "Too many fish."
    assert "fault in ReefGUI" in failures[1]
    assert isinstance(channel.crash, ZeroDivisionError)


def test_any_repaint_holds_slow_jobs_back(window, qtbot, monkeypatch):
    holders = []
    monkeypatch.setattr(precedence, "hold", holders.append)
    window.update()
    qtbot.waitUntil(lambda: window.session.engine in holders)
