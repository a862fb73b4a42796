"""A message, a question with named answers, and a passing notice. None of them blocks."""

import html
from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QLabel, QMessageBox, QWidget

from reefgui.base.translation import tr
from reefgui.ui.text import tooltip
from reefgui.ui.widgets.basic import label

Answer = tuple[str, Callable[[], object]]
_NOTICE_MS, _MS_PER_LETTER = 3000, 50
_LONGEST_NOTICE = 600
# In pixels, so that a page's last row of buttons stays in view.
_ABOVE_THE_FOOT = 76


def _box(parent: QWidget | None, icon: QMessageBox.Icon, headline: str, advice: str) -> QMessageBox:
    """A plain headline with advice below it."""
    box = QMessageBox(icon, "ReefGUI", tooltip(headline), parent=parent)
    box.setTextFormat(Qt.TextFormat.RichText)
    box.setInformativeText(tooltip(advice))
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return box


def tell(parent: QWidget | None, headline: str, advice: str = "") -> QMessageBox:
    box = _box(parent, QMessageBox.Icon.Warning, headline, advice)
    box.setStandardButtons(QMessageBox.StandardButton.Ok)
    box.open()
    return box


def explain(parent: QWidget, headline: str, paragraphs: Sequence[str]) -> QMessageBox:
    box = _box(parent, QMessageBox.Icon.NoIcon, headline, "")
    box.setInformativeText("".join(f"<p>{html.escape(paragraph)}</p>" for paragraph in paragraphs))
    box.setStandardButtons(QMessageBox.StandardButton.Close)
    box.open()
    return box


def ask(
    parent: QWidget, headline: str, advice: str, safe: Answer, risky: Answer | None = None, cancel: str = ""
) -> QMessageBox:
    """Enter gives the `safe` answer, and Escape does nothing."""
    box = _box(parent, QMessageBox.Icon.Question, headline, advice)
    role = QMessageBox.ButtonRole
    answers = [safe, risky] if risky else [safe]
    roles = (role.AcceptRole, role.DestructiveRole)
    buttons = [box.addButton(text, each) for (text, _), each in zip(answers, roles, strict=False)]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(box.addButton(cancel or tr("Cancel"), role.RejectRole))

    def answer() -> None:
        if box.clickedButton() in buttons:
            # Later, so that the box has gone before another opens or the window closes.
            QTimer.singleShot(0, parent, answers[buttons.index(box.clickedButton())][1])  # type: ignore[arg-type]

    box.finished.connect(answer)
    box.open()
    return box


def notify(widget: QWidget, text: str, *, refusal: bool = False) -> None:
    """A line at the foot of the window for a few seconds. It lies over the content, so that nothing moves."""
    window = widget.window()
    if earlier := window.findChild(QLabel, "notice"):
        earlier.setObjectName("")
        earlier.hide()
    notice = label(text[:_LONGEST_NOTICE], look="refusal" if refusal else "notice")
    notice.setParent(window)
    notice.setObjectName("notice")
    notice.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
    notice.adjustSize()
    room = round(0.7 * window.width())
    if notice.width() > room:
        notice.setWordWrap(True)
        notice.resize(room, notice.heightForWidth(room))
    notice.move((window.width() - notice.width()) // 2, window.height() - notice.height() - _ABOVE_THE_FOOT)
    notice.show()
    QTimer.singleShot(_NOTICE_MS + _MS_PER_LETTER * len(notice.text()), notice, notice.deleteLater)
