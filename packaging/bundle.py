"""Builds the app in dist/, with its icons and licences, and an archive to hand round."""

import platform
import shutil
import struct
import subprocess
import sys
import tarfile
from pathlib import Path

import glibc
import machine_code
from notices import NOTICES
from PySide6.QtCore import QBuffer, QIODevice
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer
from signing import notarise, sign_for_windows
from start_here import write_pages

ROOT = Path(__file__).resolve().parent.parent
BUILD, DIST = ROOT / "build", ROOT / "dist"


def icon_png(size: int) -> bytes:
    image = QImage(size, size, QImage.Format.Format_ARGB32)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(ROOT / "resources" / "icons" / "reefgui.svg")).render(painter)
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    image.save(buffer, "PNG")
    return bytes(buffer.data().data())


def write_icons(folder: Path) -> None:
    """Both formats are a list of PNG pictures behind a short header. Qt writes only one size of each."""
    folder.mkdir(exist_ok=True)
    pictures = {size: icon_png(size) for size in (16, 32, 48, 256)}
    header, offset = struct.pack("<HHH", 0, 1, len(pictures)), 6 + 16 * len(pictures)
    for size, data in pictures.items():
        header += struct.pack("<BBBBHHII", size % 256, size % 256, 0, 0, 1, 32, len(data), offset)
        offset += len(data)
    (folder / "reefgui.ico").write_bytes(header + b"".join(pictures.values()))

    def chunk(kind: bytes, data: bytes) -> bytes:
        return kind + struct.pack(">I", 8 + len(data)) + data

    sizes = {b"ic07": 128, b"ic08": 256, b"ic09": 512}
    (folder / "reefgui.icns").write_bytes(chunk(b"icns", b"".join(chunk(k, icon_png(n)) for k, n in sizes.items())))


def strip_symbols(internal: Path) -> None:
    """Only where there is much to gain: stripping can break libraries that were patched after linking."""
    patterns = ("libpython*.so*", "python3*/lib-dynload/*.so", "llvmlite/binding/*.so", "numba/**/*.so")
    if shutil.which("strip"):
        subprocess.run(["strip", *(path for pattern in patterns for path in internal.glob(pattern))], check=True)


def archive(folder: Path, stem: str) -> Path:
    if sys.platform == "win32":
        return Path(shutil.make_archive(str(DIST / stem), "zip", DIST, folder.name))
    if sys.platform == "darwin":
        # ditto keeps the links in the .app. Unless set apart, Finder's notes unpack as files that break its signature.
        options = ["-c", "-k", "--keepParent", "--sequesterRsrc"]
        subprocess.run(["ditto", *options, folder, DIST / f"{stem}.zip"], check=True)
        return DIST / f"{stem}.zip"
    with tarfile.open(DIST / f"{stem}.tar.xz", "w:xz", preset=1) as file:
        file.add(folder, folder.name)
    return DIST / f"{stem}.tar.xz"


def main(arguments: list[str]) -> None:
    sys.path.insert(0, str(ROOT))
    from reefgui.version import __version__

    write_icons(BUILD)
    machine_code.build(one_level="--one-level" in arguments)
    spec = ROOT / "packaging" / "reefgui.spec"
    subprocess.run([sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level=WARN", spec], cwd=ROOT, check=True)
    folder = DIST / "ReefGUI"
    if sys.platform == "darwin":
        # The .app holds its own copy of everything in the folder.
        shutil.rmtree(folder)
        folder.mkdir()
        notarise((DIST / "ReefGUI.app").rename(folder / "ReefGUI.app"))
    elif sys.platform == "win32":
        sign_for_windows(folder)
    elif sys.platform == "linux":
        strip_symbols(folder / "_internal")
        if problem := glibc.check(folder):
            # It still serves its builder, and systems as new.
            print(problem, file=sys.stderr, flush=True)
            if "--release" in arguments:
                sys.exit(1)
    shutil.copy(BUILD / "reefgui" / NOTICES, folder)
    write_pages(folder, sys.platform)
    unpacked = sum(path.lstat().st_size for path in folder.rglob("*") if not path.is_dir())
    print(f"{folder.relative_to(ROOT)}: {unpacked / 1e6:.0f} MB", flush=True)
    if "--no-archive" not in arguments:
        packed = archive(folder, f"ReefGUI-{__version__}-{platform.system()}-{platform.machine()}".lower())
        print(f"{packed.relative_to(ROOT)}: {packed.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main(sys.argv[1:])
