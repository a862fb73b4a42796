import threading

from reefgui.monitoring.batch import Batch
from reefgui.monitoring.status import status_of
from reefgui.surveys.importer import read_observations
from reefgui.ui.my_reef import reef


def test_a_large_survey_is_summed_up_off_the_windows_thread(window, settle, tmp_path, monkeypatch):
    rows = [f"Reef {site},2020,{site % 50},20" for site in range(1200)]
    (tmp_path / "large.csv").write_text("\n".join(["Site,Year,Hard coral (%),Macroalgae (%)", *rows]))
    threads = []

    def watched(*arguments):
        threads.append(threading.current_thread())
        return status_of(*arguments)

    monkeypatch.setattr(reef, "status_of", watched)
    document = window.session.document
    document.set_view({"tab": "my_reef"})
    window.tabs.current.adding.add(Batch(read_observations(tmp_path / "large.csv")))
    settle()
    assert len(document.content.record.years) == 1200
    assert threads and threading.main_thread() not in threads
