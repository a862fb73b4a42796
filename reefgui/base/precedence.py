"""Background work pauses while the user is waiting for something else, so that it does not compete for the GIL.

Python hands the GIL round by turns, and a thread that paints gives it up hundreds of times a picture. A very short
switch interval would hide that, but Windows rounds one below a millisecond to zero, and threads then spin.
"""

import threading
import time

# So that work which never lets go cannot starve the rest. A slow laptop must be able to lay out a tab in this time.
_LONGEST_HOLD_SECONDS = 0.5
# A nap is long enough for a waiting thread to wake, which merely letting go of the GIL is not.
_NAP_SECONDS, _SECONDS_BETWEEN_NAPS = 0.0003, 0.003


class _Thread(threading.local):
    in_background = False
    next_nap = 0.0


this_thread = _Thread()
_changed = threading.Condition()
# When each hold runs out, by who has it.
_holds: dict[object, float] = {}


def hold(owner: object) -> None:
    """Keep background work waiting until `release`, or for half a second at most."""
    with _changed:
        _holds.setdefault(owner, time.monotonic() + _LONGEST_HOLD_SECONDS)


def release(owner: object) -> None:
    with _changed:
        if _holds.pop(owner, None) and not _holds:
            _changed.notify_all()


def give_way() -> None:
    """Called before each kernel, and each turn of a job. It costs next to nothing while there is no hold."""
    if _holds and this_thread.in_background:
        with _changed:
            if (seconds := max(_holds.values(), default=0.0) - time.monotonic()) > 0:
                _changed.wait(seconds)


def share_the_gil() -> None:
    """For a long loop that calls no kernel. The window needs the GIL even to ask for a hold."""
    if this_thread.in_background and time.perf_counter() >= this_thread.next_nap:
        time.sleep(_NAP_SECONDS)
        this_thread.next_nap = time.perf_counter() + _SECONDS_BETWEEN_NAPS
    give_way()
