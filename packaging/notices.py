"""Gathers the licences of everything in the bundle into one file."""

import json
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
from typing import Any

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
    cited: set[str] = set()
    sections = [*_qt(sources, cited), *_python(), *_packages(cited), _icons(cited), *_system_libraries(sources)]
    for name in sorted(cited, key=str.lower):
        sections.append((f"Licence {name}", _licence_file(name).read_text(encoding="utf-8")))
    text = "".join(f"{'=' * 78}\n{title}\n{'=' * 78}\n\n{body.strip()}\n\n" for title, body in sections)
    (folder / NOTICES).write_text(text, encoding="utf-8")
    return folder / NOTICES


def _licence_file(name: str) -> Path:
    return HERE / "licences" / f"{name}.txt"


def _qt(sources: Sequence[str], cited: set[str]) -> Iterator[tuple[str, str]]:
    """Like the other parts, it adds to `cited` the licences whose texts must follow at the end."""
    record = HERE / "licences" / "qt.toml"
    known, version = tomllib.loads(record.read_text(encoding="utf-8")), qVersion()
    if not version.startswith(f"{known['version']}."):
        raise SystemExit(f"{record} describes Qt {known['version']}. Bring it up to Qt {version}.")
    shipped = {found[1] or found[2] for source in sources if (found := _QT_MODULE.search(source))}
    if unknown := sorted(shipped - set(known["modules"])):
        raise SystemExit(f"{record} does not cover the Qt modules {unknown}. Add them, or leave them out in the spec.")
    notice = _QT_NOTICE.format(series=known["version"], qt=version, pyside=PySide6.__version__)
    yield f"Qt {version} and PySide6 {PySide6.__version__}", notice
    cited.update(["LGPL-3.0", "GPL-3.0"])
    for place, components in known["inside"].items():
        entries = []
        for name, each in components.items():
            cited.update(each["licences"])
            holders = textwrap.fill(f"Copyright {each['copyright']}", 110, initial_indent="  ", subsequent_indent="  ")
            entries.append(f"{name}\n{holders}\n  Licence: {' and '.join(each['licences']) or 'public domain'}")
        yield f"Third-party code in {place}", "\n\n".join(entries)


def _python() -> Iterator[tuple[str, str]]:
    places = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    found = [path.read_text(encoding="utf-8") for place in places for path in sorted(place.glob("LICENSE*.txt"))]
    yield f"Python {sys.version.split()[0]}", found[0] if found else "Python Software Foundation License, version 2."


def _packages(cited: set[str]) -> Iterator[tuple[str, str]]:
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
        if crates := [_crate_notice(each, cited) for each in _crates(package)]:
            yield f"Rust crates in {name}", "\n\n".join(crates)


def _crates(package: metadata.Distribution) -> Iterator[dict[str, Any]]:
    """Those compiled into a package, from the CycloneDX bill of materials in its wheel (PEP 770)."""
    for file in package.files or []:
        if file.parent.name == "sboms" and file.suffix == ".json":
            for each in json.loads(file.read_text("utf-8")).get("components", []):
                if each.get("purl", "").startswith("pkg:cargo/") and each.get("scope") != "excluded":
                    yield each


def _crate_notice(crate: dict[str, Any], cited: set[str]) -> str:
    licence = " AND ".join(each["expression"] for each in crate["licenses"])
    # Each term of an AND is a choice, of which one text is enough.
    for choice in licence.split(" AND "):
        known = [name for name in re.findall(r"[\w.-]+", choice) if _licence_file(name).exists()]
        if not known:
            raise SystemExit(f"The crate {crate['name']} is under {choice}. Add that text to packaging/licences.")
        cited.add(known[0])
    authors = crate.get("author") or f"the authors of {crate['name']}"
    return f"{crate['name']} {crate['version']}\n  Copyright {authors}\n  Licence: {licence}"


def _icons(cited: set[str]) -> tuple[str, str]:
    """The package that holds them gives only its own licence."""
    cited.update(["ISC", "MIT"])
    return "Lucide icons", "Copyright Lucide Contributors (ISC), and in part Cole Bemis, as part of Feather (MIT)."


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
