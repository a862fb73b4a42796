"""What the reader notes and warns of as it goes."""

from dataclasses import dataclass, field

from reefgui.surveys.remarks import Remark, Slot


@dataclass
class Log:
    """`notes` say how the file was read, and `warnings` what could make the numbers wrong."""

    notes: list[Remark] = field(default_factory=list)
    warnings: list[Remark] = field(default_factory=list)

    def note(self, sentence: str, **slots: Slot) -> None:
        """Says nothing if a slot holds an empty list of names."""
        if () not in slots.values():
            self.notes.append(Remark(sentence, slots))
