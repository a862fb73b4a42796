"""States of a run from which it can be solved again after a rewind."""

from reefgui.solvers.path import Path

_MOST = 24


class Checkpoints:
    """There are never more than a few. They lie close together near the present, and ever sparser further back."""

    def __init__(self, spacing: float):
        self._spacing = spacing
        self._kept: list[tuple[float, Path]] = []

    def offer(self, time: float, path: Path) -> None:
        """`path` is held back from `time`, and is only ever forked from now on."""
        last = self._kept[-1][0] if self._kept else 0.0
        if time < last + self._spacing:
            return
        self._kept.append((time, path))
        if len(self._kept) > _MOST:
            times = [0.0, *(each for each, _ in self._kept)]
            # The gap that dropping each would leave, against its age.
            gaps = [(times[k + 2] - times[k]) / (time - times[k + 1]) for k in range(_MOST)]
            del self._kept[gaps.index(min(gaps))]

    def back_to(self, time: float) -> Path | None:
        """Forget those after `time`, and give the last of the rest."""
        self._kept = [each for each in self._kept if each[0] <= time]
        return self._kept[-1][1] if self._kept else None

    def clear(self) -> None:
        self._kept.clear()
