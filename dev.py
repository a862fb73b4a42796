"""python dev.py TASK

Makes .venv with the pinned dependencies, then does the task. Further arguments are passed on.

  run           open the window, or run a command
  test, lint    the tests; ruff, import-linter and mypy
  check         both at once, as CI does. On Linux it installs the tests' tools, and fails a test that skips
  unpinned      the tests with the newest libraries that `pip install` gives. Run it with the newest Python
  bench, package, screenshots, translations
"""

from __future__ import annotations

import ctypes
import hashlib
import os
import platform
import re
import shutil
import subprocess
import sys
import venv
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
UNPINNED_VENV = ROOT / "build" / "unpinned-venv"
CONSTRAINTS = ROOT / "packaging" / "constraints.txt"
# The versions for which every pinned package comes ready-made, on all three systems.
OLDEST_PYTHON, NEWEST_PYTHON = (3, 11), (3, 14)
# Building one of these from its source would take long, and fail without a compiler.
READY_MADE = "numba,llvmlite,numpy,scipy,contourpy,python-calamine"

# What Qt loads on Linux, with its Debian package.
QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
}

# The programs that some tests compare with, and their Debian packages.
TEST_TOOLS = {"xppaut": "xppaut", "pdftotext": "poppler-utils"}

PYTEST = ["-m", "pytest", "-n", "auto", "--maxprocesses", "4"]
LINTERS = [
    ["-m", "ruff", "check", "."],
    ["-m", "ruff", "format", "--check", "."],
    ["-c", "from importlinter.cli import lint_imports_command as lint; lint()"],
    ["-m", "mypy"],
]


class Task(NamedTuple):
    """`extras` name optional dependencies in pyproject.toml. Arguments go to the last of the `commands`."""

    extras: list[str]
    commands: list[list[str]]
    # These run at the same time as the commands.
    alongside: Sequence[list[str]] = ()


TASKS = {
    "run": Task([], [[str(ROOT / "main.py")]]),
    "test": Task(["test"], [PYTEST]),
    "lint": Task(["lint"], LINTERS),
    "check": Task(["test", "lint"], [[*PYTEST, "-p", "tests.skips"] if sys.platform == "linux" else PYTEST], LINTERS),
    # A bundle is only ever built with the pinned Qt, which its notices describe.
    "unpinned": Task(["test"], [[*PYTEST, "--ignore", "tests/test_packaging.py"]]),
    "bench": Task(["bench"], [["-m", "benchmarks"]]),
    "screenshots": Task([], [["docs/screenshots.py"]]),
    "translations": Task([], [["packaging/catalogues.py"]]),
    "package": Task(["package"], [["packaging/bundle.py"]]),
}


def python_in(environment: Path) -> Path:
    return environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def requirements(extras: list[str]) -> list[str]:
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    optional = [each for extra in extras for each in project["optional-dependencies"][extra]]
    return [*project["dependencies"], *optional, "hatchling", "editables"]


def make_environment(environment: Path) -> None:
    print(f"Making {environment.relative_to(ROOT)}", flush=True)
    venv.create(environment, with_pip=True, clear=True, symlinks=os.name != "nt")


def install(environment: Path, wanted: list[str], *pip_options: str | Path) -> None:
    print(f"Installing dependencies into {environment.relative_to(ROOT)}", flush=True)
    pip: list[str | Path] = [python_in(environment), "-m", "pip", "install", "--quiet", *pip_options]
    # The second gives the environment the command `reefgui`, which runs this checkout.
    for arguments in (["--only-binary", READY_MADE, *wanted], ["--no-deps", "--no-build-isolation", "-e", ROOT]):
        subprocess.run([*pip, *arguments], check=True, stderr=subprocess.PIPE, text=True, errors="replace")


def pinned_python(extras: list[str]) -> Path:
    python = python_in(VENV)
    wanted = requirements(extras)
    digest = hashlib.sha256(repr((wanted, ROOT)).encode() + CONSTRAINTS.read_bytes()).hexdigest()
    stamp = VENV / f"installed-{'-'.join(extras) or 'app'}"
    if python.exists() and stamp.exists() and stamp.read_text() == digest:
        return python
    if not python.exists() or subprocess.run([python, "-m", "pip", "-V"], capture_output=True).returncode:
        make_environment(VENV)
    install(VENV, wanted, "-c", CONSTRAINTS)
    stamp.write_text(digest)
    return python


def unpinned_python(extras: list[str]) -> Path:
    """Made afresh each time, since what is newest changes."""
    if sys.version_info[:2] < NEWEST_PYTHON:
        print("This is not the newest Python, so pip may hold some libraries back.", flush=True)
    make_environment(UNPINNED_VENV)
    install(UNPINNED_VENV, requirements(extras))
    subprocess.run([python_in(UNPINNED_VENV), "-m", "pip", "list"])
    return python_in(UNPINNED_VENV)


def why_not_installed(pip_said: str, version: tuple[int, int]) -> str:
    if re.search(r"ConnectionError|ConnectTimeout|ProxyError|SSLError|timed out|name resolution", pip_said):
        return "The package index could not be reached. The first run needs the internet."
    if version > NEWEST_PYTHON:
        return (
            f"Python {version[0]}.{version[1]} is too new for the pinned packages. "
            f"Delete .venv, and run this with Python {_supported()}."
        )
    if re.search(r"No matching distribution|ResolutionImpossible", pip_said):
        return f"The package named above has no ready-made build for {platform.system()} on {platform.machine()}."
    return "pip gives the cause above."


def _supported() -> str:
    return " to ".join(f"{major}.{minor}" for major, minor in (OLDEST_PYTHON, NEWEST_PYTHON))


def can_load(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def install_system_packages(tools: dict[str, str]) -> None:
    if sys.platform != "linux":
        return
    missing = [package for library, package in QT_LIBRARIES.items() if not can_load(library)]
    missing += [package for program, package in tools.items() if not shutil.which(program)]
    if not any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]")):
        missing.append("fonts-dejavu-core")
    if not missing:
        return
    if not shutil.which("apt-get"):
        print(f"This needs your system's equivalents of these Debian packages: {' '.join(missing)}", flush=True)
        return
    command = ["apt-get", "install", "-y", "--no-install-recommends", *missing]
    prefix = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if not prefix or (shutil.which("sudo") and not subprocess.run([*prefix, "true"], capture_output=True).returncode):
        subprocess.run([*prefix, "apt-get", "update", "-qq"])
        if not subprocess.run([*prefix, "env", "DEBIAN_FRONTEND=noninteractive", *command]).returncode:
            return
    print(f"This needs system packages. Install them with:\n\n    sudo {' '.join(command)}\n", flush=True)


def prepare_tests_on_windows() -> None:
    """The tests take text files to be UTF-8. Off screen, Qt knows one folder of fonts and uses the first by name."""
    fonts = ROOT / "build" / "test-fonts"
    fonts.mkdir(parents=True, exist_ok=True)
    for name in ("segoeui.ttf", "segoeuib.ttf", "segoeuii.ttf", "seguisym.ttf"):
        if (font := Path(os.environ["WINDIR"], "Fonts", name)).exists():
            shutil.copyfile(font, fonts / name)
    os.environ.update(PYTHONUTF8="1", QT_QPA_FONTDIR=str(fonts))


def run_task(python: Path, task: Task, passed_on: list[str]) -> int:
    """The first exit code that is not 0. Every command runs, whether or not an earlier one failed."""

    def quietly(command: list[str]) -> subprocess.CompletedProcess[bytes]:
        return subprocess.run([python, *command], cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)

    commands = [*task.commands[:-1], task.commands[-1] + passed_on]
    with ThreadPoolExecutor(1) as background:
        alongside = background.map(quietly, task.alongside)
        results = [subprocess.run([python, *command], cwd=ROOT) for command in commands]
        for result in alongside:
            if result.returncode:
                sys.stdout.buffer.write(result.stdout)
            results.append(result)
    return next((result.returncode for result in results if result.returncode), 0)


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        print(f"ReefGUI needs Python {_supported()}.", file=sys.stderr)
        return 2
    if not arguments or arguments[0] not in TASKS:
        print(__doc__, file=sys.stderr)
        return 2
    name, *passed_on = arguments
    task = TASKS[name]
    try:
        python = unpinned_python(task.extras) if name == "unpinned" else pinned_python(task.extras)
    except subprocess.CalledProcessError as error:
        cause = why_not_installed(error.stderr or "", (sys.version_info.major, sys.version_info.minor))
        print(f"{error.stderr or ''}\nThe dependencies could not be installed. {cause}", file=sys.stderr)
        return 1
    if name != "lint":
        install_system_packages(TEST_TOOLS if name == "check" else {})
    if "test" in task.extras and sys.platform == "win32":
        prepare_tests_on_windows()
    if name == "run":
        # Stay in the caller's folder, where the files named in the arguments are.
        return subprocess.run([python, *task.commands[0], *passed_on]).returncode
    return run_task(python, task, passed_on)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
