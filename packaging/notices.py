"""Gathers the licences of everything in the bundle into one file."""

import re
import shutil
import subprocess
import sys
import sysconfig
import textwrap
import tomllib
from collections.abc import Iterator, Sequence
from importlib import metadata
from pathlib import Path

import PySide6
from packaging.requirements import Requirement
from PySide6.QtCore import qVersion

HERE = Path(__file__).resolve().parent
NOTICES = "THIRD-PARTY-LICENCES.txt"
_QT_NOTICE = """\
Qt and PySide6 are copyright The Qt Company Ltd. and other contributors. They are used, unchanged, under the GNU
Lesser General Public License, version 3 (LGPL-3.0, which adds to GPL-3.0; both are given below). They are separate
shared libraries inside the app, and you may replace them. Their source, with that of the third-party code in Qt:

    https://download.qt.io/archive/qt/{series}/{qt}/submodules/  (qtbase, qtsvg, qtwayland and qttranslations)
    https://download.qt.io/official_releases/QtForPython/pyside6/PySide6-{pyside}-src/
    https://github.com/unicode-org/icu  (ICU, on Linux)
"""
# Qt6Gui.dll, libQt6Gui.so.6 or QtGui.framework
_QT_MODULE = re.compile(r"Qt6(\w+)\.(?:dll|so)|Qt(\w+)\.framework")


def write_notices(folder: Path, sources: Sequence[str]) -> Path:
    """`sources` are the files that go into the bundle."""
    sections = [*_qt(sources), *_python(), *_packages(), *_system_libraries(sources)]
    text = "".join(f"{'=' * 78}\n{title}\n{'=' * 78}\n\n{body.strip()}\n\n" for title, body in sections)
    (folder / NOTICES).write_text(text, encoding="utf-8")
    return folder / NOTICES


def _qt(sources: Sequence[str]) -> Iterator[tuple[str, str]]:
    record = HERE / "licences" / "qt.toml"
    known, version = tomllib.loads(record.read_text(encoding="utf-8")), qVersion()
    if not version.startswith(f"{known['version']}."):
        raise SystemExit(f"{record} describes Qt {known['version']}. Bring it up to Qt {version}.")
    shipped = {found[1] or found[2] for source in sources if (found := _QT_MODULE.search(source))}
    if unknown := sorted(shipped - set(known["modules"])):
        raise SystemExit(f"{record} does not cover the Qt modules {unknown}. Add them, or leave them out in the spec.")
    notice = _QT_NOTICE.format(series=known["version"], qt=version, pyside=PySide6.__version__)
    yield f"Qt {version} and PySide6 {PySide6.__version__}", notice
    used = {"LGPL-3.0", "GPL-3.0"}
    for place, components in known["inside"].items():
        entries = []
        for name, each in components.items():
            used.update(each["licences"])
            holders = textwrap.fill(f"Copyright {each['copyright']}", 110, initial_indent="  ", subsequent_indent="  ")
            entries.append(f"{name}\n{holders}\n  Licence: {' and '.join(each['licences']) or 'public domain'}")
        yield f"Third-party code in {place}", "\n\n".join(entries)
    for name in sorted(used, key=str.lower):
        yield f"Licence {name}", (record.parent / f"{name}.txt").read_text(encoding="utf-8")


def _python() -> Iterator[tuple[str, str]]:
    places = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    found = [path.read_text(encoding="utf-8") for place in places for path in sorted(place.glob("LICENSE*.txt"))]
    yield f"Python {sys.version.split()[0]}", found[0] if found else "Python Software Foundation License, version 2."


def _packages() -> Iterator[tuple[str, str]]:
    project = tomllib.loads((HERE.parent / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    waiting, found = list(project["dependencies"]), {"pyinstaller": metadata.distribution("pyinstaller")}
    while waiting:
        requirement = Requirement(waiting.pop())
        if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
            package = metadata.distribution(requirement.name)
            if package.name not in found:
                found[package.name] = package
                waiting += package.requires or []
    for name, package in sorted(found.items()):
        files = [file for file in package.files or [] if re.search(r"(?i)licen[cs]e|copying|notice", str(file))]
        texts = [Path(file.locate()).read_text("utf-8", "replace") for file in files if ".py" not in file.suffix]
        stated = package.metadata.get("License-Expression") or package.metadata.get("License") or ""
        yield f"{name} {package.version}", "\n\n".join(texts) or stated


def _system_libraries(sources: Sequence[str]) -> Iterator[tuple[str, str]]:
    """On Debian and its kin, the copyright file of each package that gave a library or a font."""
    if not shutil.which("dpkg-query"):
        return
    paths = [Path(source) for source in sources if source.startswith(("/lib", "/usr"))]
    patterns = [f"*/{path.parent.name}/{path.name}" for path in paths if "site-packages" not in path.parts]
    owners = subprocess.run(["dpkg-query", "-S", *patterns], capture_output=True, text=True).stdout
    for name in sorted({line.split(":")[0] for line in owners.splitlines()}):
        if (path := Path("/usr/share/doc") / name / "copyright").exists():
            yield name, path.read_text("utf-8", "replace")
