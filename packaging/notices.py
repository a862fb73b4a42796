"""Gathers the licences of everything in the bundle into one file."""

import ast
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement

HERE = Path(__file__).resolve().parent
QT_NOTICE = (
    "Qt and PySide6 are used under the GNU Lesser General Public License, version 3, given below. They are separate "
    "shared libraries in this folder, and may be replaced. Their source is published by the Qt Project."
)


def write_notices(folder: Path, collected: Path) -> None:
    """`collected` is PyInstaller's list of the files that it put into the bundle."""
    qt_texts = [path.read_text(encoding="utf-8") for path in sorted((HERE / "licences").iterdir(), reverse=True)]
    sections = [
        ("Qt and PySide6", "\n\n".join([QT_NOTICE, *qt_texts])),
        *_python(),
        *_packages(),
        *_system_libraries(collected),
    ]
    text = "".join(f"{'=' * 78}\n{title}\n{'=' * 78}\n\n{body.strip()}\n\n" for title, body in sections)
    (folder / "THIRD-PARTY-LICENCES.txt").write_text(text, encoding="utf-8")


def _python() -> Iterator[tuple[str, str]]:
    places = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    found = [path.read_text(encoding="utf-8") for place in places if (path := place / "LICENSE.txt").exists()]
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


def _system_libraries(collected: Path) -> Iterator[tuple[str, str]]:
    """On Debian and its kin, the copyright file of each package that gave a library or a font."""
    if not shutil.which("dpkg-query"):
        return
    (entries,) = ast.literal_eval(collected.read_text(encoding="utf-8"))
    sources = [Path(source) for _, source, _ in entries if source.startswith(("/lib", "/usr"))]
    patterns = [f"*/{path.parent.name}/{path.name}" for path in sources if "site-packages" not in path.parts]
    owners = subprocess.run(["dpkg-query", "-S", *patterns], capture_output=True, text=True).stdout
    for name in sorted({line.split(":")[0] for line in owners.splitlines()}):
        if (path := Path("/usr/share/doc") / name / "copyright").exists():
            yield name, path.read_text("utf-8", "replace")
