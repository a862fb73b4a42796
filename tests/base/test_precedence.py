import threading

from reefgui.base import precedence
from reefgui.base.streams import in_parallel


def test_background_work_and_its_pool_wait_for_a_hold_and_other_work_does_not(monkeypatch):
    monkeypatch.setattr(precedence, "_LONGEST_HOLD_SECONDS", 60)
    done = threading.Event()

    def work():
        precedence.this_thread.in_background = True
        list(in_parallel(lambda _: precedence.give_way(), [0]))
        done.set()

    precedence.hold("test")
    try:
        precedence.give_way()
        threading.Thread(target=work).start()
        assert not done.wait(0.1)
    finally:
        precedence.release("test")
    assert done.wait(30)


def test_a_hold_that_is_never_released_runs_out(monkeypatch):
    monkeypatch.setattr(precedence.this_thread, "in_background", True)
    precedence.hold("test")
    waits = []
    precedence.give_way()
    monkeypatch.setattr(precedence._changed, "wait", waits.append)
    precedence.give_way()
    precedence.release("test")
    assert not waits


def test_only_background_work_naps_and_not_at_every_call(monkeypatch):
    naps = []
    monkeypatch.setattr(precedence.time, "sleep", naps.append)
    monkeypatch.setattr(precedence, "_SECONDS_BETWEEN_NAPS", 60)
    monkeypatch.setattr(precedence.this_thread, "next_nap", 0.0)
    precedence.share_the_gil()
    assert not naps
    monkeypatch.setattr(precedence.this_thread, "in_background", True)
    precedence.share_the_gil()
    precedence.share_the_gil()
    assert len(naps) == 1
