"""python dev.py run | test | lint | bench | package | screenshots | translations

Makes .venv with the pinned dependencies, then does the task. Further arguments are passed on.
"""

import ctypes
import hashlib
import os
import platform
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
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

# Each task's optional dependencies in pyproject.toml, and its commands. Arguments go to the last.
TASKS: dict[str, tuple[str, list[list[str]]]] = {
    "run": ("", [["main.py"]]),
    "test": ("test", [["-m", "pytest", "-n", "auto", "--maxprocesses", "4"]]),
    "lint": (
        "lint",
        [
            ["-m", "ruff", "check", "."],
            ["-m", "ruff", "format", "--check", "."],
            ["-c", "from importlinter.cli import lint_imports_command as lint; lint()"],
            ["-m", "mypy"],
        ],
    ),
    "bench": ("bench", [["-m", "benchmarks"]]),
    "screenshots": ("", [["docs/screenshots.py"]]),
    "translations": ("", [["packaging/catalogues.py"]]),
    "package": ("package", [["packaging/bundle.py"]]),
}


def install_python_packages(extra: str) -> None:
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    wanted = project["dependencies"] + project["optional-dependencies"].get(extra, []) + ["hatchling", "editables"]
    digest = hashlib.sha256(repr((wanted, ROOT)).encode() + CONSTRAINTS.read_bytes()).hexdigest()
    stamp = VENV / f"installed-{extra or 'app'}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == digest:
        return
    if not PYTHON.exists() or subprocess.run([PYTHON, "-m", "pip", "-V"], capture_output=True).returncode:
        print("Making .venv", flush=True)
        venv.create(VENV, with_pip=True, clear=True, symlinks=os.name != "nt")
    print("Installing dependencies into .venv", flush=True)
    pip: list[str | Path] = [PYTHON, "-m", "pip", "install", "--quiet", "-c", CONSTRAINTS]
    # The second gives .venv the command `reefgui`, which runs this checkout.
    for arguments in (["--only-binary", READY_MADE, *wanted], ["--no-deps", "--no-build-isolation", "-e", ROOT]):
        subprocess.run([*pip, *arguments], check=True, stderr=subprocess.PIPE, text=True, errors="replace")
    stamp.write_text(digest)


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


def install_system_packages() -> None:
    if sys.platform != "linux":
        return
    missing = [package for library, package in QT_LIBRARIES.items() if not can_load(library)]
    if not any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]")):
        missing.append("fonts-dejavu-core")
    if not missing:
        return
    if not shutil.which("apt-get"):
        print(f"Qt needs your system's equivalents of these Debian packages: {' '.join(missing)}", flush=True)
        return
    install = ["apt-get", "install", "-y", "--no-install-recommends", *missing]
    prefix = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if not prefix or (shutil.which("sudo") and not subprocess.run([*prefix, "true"], capture_output=True).returncode):
        subprocess.run([*prefix, "apt-get", "update", "-qq"])
        if not subprocess.run([*prefix, "env", "DEBIAN_FRONTEND=noninteractive", *install]).returncode:
            return
    print(f"Qt needs system libraries. Install them with:\n\n    sudo {' '.join(install)}\n", flush=True)


def prepare_tests_on_windows() -> None:
    """The tests take text files to be UTF-8. Off screen, Qt knows one folder of fonts and uses the first by name."""
    fonts = ROOT / "build" / "test-fonts"
    fonts.mkdir(parents=True, exist_ok=True)
    for name in ("segoeui.ttf", "segoeuib.ttf", "segoeuii.ttf", "seguisym.ttf"):
        if (font := Path(os.environ["WINDIR"], "Fonts", name)).exists():
            shutil.copyfile(font, fonts / name)
    os.environ.update(PYTHONUTF8="1", QT_QPA_FONTDIR=str(fonts))


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        print(f"ReefGUI needs Python {_supported()}.", file=sys.stderr)
        return 2
    if not arguments or arguments[0] not in TASKS:
        print(__doc__, file=sys.stderr)
        return 2
    task, passed_on = arguments[0], arguments[1:]
    extra, commands = TASKS[task]
    try:
        install_python_packages(extra)
    except subprocess.CalledProcessError as error:
        cause = why_not_installed(error.stderr or "", (sys.version_info.major, sys.version_info.minor))
        print(f"{error.stderr or ''}\nThe dependencies could not be installed. {cause}", file=sys.stderr)
        return 1
    if task != "lint":
        install_system_packages()
    if task == "test" and sys.platform == "win32":
        prepare_tests_on_windows()
    if task == "run":
        # Stay in the caller's folder, where the files named in the arguments are.
        return subprocess.run([PYTHON, ROOT / "main.py", *passed_on]).returncode
    results = [
        subprocess.run([PYTHON, *command, *(passed_on if command is commands[-1] else [])], cwd=ROOT).returncode
        for command in commands
    ]
    return next(filter(None, results), 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
