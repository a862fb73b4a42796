import os
import subprocess
import sys
from pathlib import Path

from reefgui.jit import kernel
from reefgui.jit.cache import _describe

ROOT = Path(__file__).parents[2]
SCRIPT = """
import numpy as np
from reefgui.jit import compile_native
from reefgui.models.native import call
print(call(compile_native("out[0] = 2.0 * x[0] + p[0]"), np.ones(1), np.ones(1), (1,))[0])
"""


def launch(cache, folder):
    environment = {**os.environ, "REEFGUI_CACHE": str(cache), "PYTHONPATH": str(ROOT)}
    return subprocess.Popen([sys.executable, "-c", SCRIPT], cwd=folder, env=environment, stdout=subprocess.PIPE)


def test_the_cache_is_shared_reused_and_healed(tmp_path):
    cache = tmp_path / "cache"
    assert [float(each.communicate()[0]) for each in [launch(cache, ROOT), launch(cache, ROOT)]] == [3, 3]
    kept, damaged = sorted(cache.iterdir())
    stamp, broken = kept.stat().st_mtime_ns, damaged.read_bytes()[:-300] + bytes(300)
    damaged.write_bytes(broken)

    assert float(launch(cache, tmp_path).communicate()[0]) == 3
    assert sorted(cache.iterdir()) == [kept, damaged]
    assert kept.stat().st_mtime_ns == stamp
    assert damaged.read_bytes() != broken


def test_the_window_is_built_before_numba_is_loaded():
    script = "import sys, reefgui.ui.shell.application as a; a.start_qt(); "
    script += "a.new_window().close(); print('numba' in sys.modules)"
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "QT_QPA_PLATFORM": "offscreen"}
    assert subprocess.check_output([sys.executable, "-c", script], env=environment, text=True).strip() == "False"


def test_the_key_follows_callees_and_constants():
    def key(constant, sign):
        namespace = {"__name__": "reefgui.example", "kernel": kernel}
        exec(
            f"K = {constant}\n@kernel(inner=True)\ndef inner(x): return x {sign} K\ndef outer(x): return inner(x)",
            namespace,
        )
        return tuple(_describe(namespace["outer"], (), set()))

    assert key(1, "+") == key(1, "+")
    assert len({key(1, "+"), key(2, "+"), key(1, "-")}) == 3
