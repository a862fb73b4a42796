"""Compiles all that the built-in models need into build/machine-code, for each level of processor.

The app is first worked through once, to learn what it loads. That list is then compiled for each level but not run,
so the builder's own processor may be an old one.
"""

import os
import pickle
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FOLDER, LIST = ROOT / "build" / "machine-code", ROOT / "build" / "machine-code.pickle"


def list_what_is_loaded() -> None:
    from reefgui.jit.compiler import loaded_code
    from reefgui.project.first_launch import use_every_kernel
    from reefgui.project.known_answers import check_solvers
    from reefgui.ui.shell.selfcheck import check_every_view

    use_every_kernel()
    if wrong := {name: problem for name, problem in check_solvers().items() if problem}:
        sys.exit(f"The self-check failed: {wrong}")
    if failed := [check for check in check_every_view(None) if check["problem"]]:
        sys.exit(f"The self-check failed: {failed}")
    LIST.write_bytes(pickle.dumps(loaded_code()))


def compile_the_list() -> None:
    for task, *arguments in pickle.loads(LIST.read_bytes()):
        task(*arguments)


def build(*, one_level: bool = False) -> None:
    """With `one_level`, only for the level that every processor supports, which is slower to run but soon built."""
    from reefgui.jit.shipped import levels

    chosen = levels()[-1:] if one_level else levels()

    def step(name: str, cache: Path, **environment: str) -> None:
        own = {"REEFGUI_CACHE": str(cache), "REEFGUI_STATE": str(ROOT / "build" / "state"), "REEFGUI_LANGUAGE": "en"}
        subprocess.run([sys.executable, __file__, name], env={**os.environ, **own, **environment}, check=True)

    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir(parents=True)
    print("Working through the app, to list its machine code", flush=True)
    # Off screen, Qt finds no fonts on Windows.
    screen = {} if sys.platform == "win32" else {"QT_QPA_PLATFORM": "offscreen"}
    step("list", Path(os.environ.get("REEFGUI_CACHE", ROOT / "build" / "test-cache")), **screen)
    print(f"Compiling for {', '.join(level.name for level in chosen)}", flush=True)
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda level: step("compile", FOLDER / level.name, **level.environment), chosen))
    for folder in FOLDER.iterdir():
        # A cache is private, but every user of the app must be able to read this one.
        folder.chmod(0o755)


if __name__ == "__main__":
    sys.path.insert(0, str(ROOT))
    {"list": list_what_is_loaded, "compile": compile_the_list, "build": build}[(*sys.argv, "build")[1]]()
