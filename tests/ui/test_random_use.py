from reefgui.ui.shell.application import start_qt
from tests.ui.random_use import Crowd


def test_two_thousand_random_actions_leave_no_fault_and_no_stale_plot(qtbot):
    start_qt()
    crowd = Crowd(seed=1)
    crowd.run(2000)
    assert crowd.done.total() == 2000
    assert set(crowd.done) == {action.__name__ for action in crowd.weights}
