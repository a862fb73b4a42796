"""What goes into the bundle. Run through `python dev.py package`, which first makes the icons and the machine code."""

import fnmatch
import os
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

ROOT = Path(SPECPATH).parent
sys.path[:0] = [str(ROOT), SPECPATH]
from notices import write_notices

from reefgui.base.desktop import FILE_TYPES
from reefgui.version import __version__

UNUSED_MODULES = [
    *("sympy", "mpmath", "pytest", "mypy", "hypothesis", "openpyxl", "jitcdde", "symengine", "setuptools"),
    *("tkinter", "pygments", "rich", "click", "readline", "ssl", "_ssl", "sqlite3", "curses", "PySide6.QtNetwork"),
    *("pyqtgraph.examples", "pyqtgraph.opengl", "pyqtgraph.jupyter", "numba.tests", "PySide6.QtTest"),
    # Pillow only writes GIFs, and lxml only Word files.
    *("PIL._avif", "PIL._webp", "PIL._imagingft", "PIL._imagingcms", "PIL._imagingtk"),
    *("lxml.objectify", "lxml.html", "lxml.isoschematron", "crypt"),
]
# Qt's plugins for networks, OpenGL, GTK and embedded screens. What only they need is dropped with them.
UNUSED_FILES = [
    *(f"*/plugins/{kind}/*" for kind in ("tls", "networkinformation", "generic", "egldeviceintegrations")),
    *("*/plugins/xcbglintegrations/*", "*/plugins/wayland-graphics-*", "*qgtk3*", "*virtualkeyboard*"),
    *("*qvnc*", "*qeglfs*", "*qminimalegl*", "*qlinuxfb*", "*qvkkhr*", "*opengl32sw*",),
    # Only these plugins need them.
    *(f"*Qt{six}{module}*" for module in ("Network", "Qml", "Quick") for six in ("6", "")),
    # Qt needs Windows' own. A copy picked up from the builder's PATH, such as conda's, would stop it from loading.
    "icuuc.dll",
]
# PyInstaller leaves these to the system, but Qt cannot load without them and a bare system has none.
LINUX_EXTRAS = ["libEGL.so.1", "libGL.so.1", "libGLX.so.0", "libGLdispatch.so.0", "libxcb.so.1"]
# Every desktop has these. The builder's would ask for its own glibc, and be too old for a newer system's drivers.
LEFT_TO_LINUX = ["libstdc++.so.6", "libgcc_s.so.1", "libexpat.so.1"]
LANGUAGES = ["en", *(path.stem for path in (ROOT / "resources" / "locales").glob("*.po"))]
# Of these folders of Qt's and Babel's, only the files for our languages and their regions are kept.
BY_LANGUAGE = {
    "translations": [f"qtbase_{code}" for code in LANGUAGES],
    "locale-data": ["root", *LANGUAGES, *(f"{code}_*" for code in LANGUAGES)],
}


def is_wanted(path):
    if path.parent.name in BY_LANGUAGE:
        return any(fnmatch.fnmatch(path.stem, pattern) for pattern in BY_LANGUAGE[path.parent.name])
    if path.parent.name == "imageformats":
        # PNG is built in. The app reads and writes no other picture, and each would bring its own licences.
        return "qsvg" in path.name
    return not any(fnmatch.fnmatch(path.as_posix(), pattern) for pattern in UNUSED_FILES)


def wanted(entries):
    return [each for each in entries if is_wanted(Path(each[0]))]


def without_orphans(binaries):
    """Drops the Linux libraries that no module or plugin needs any more."""
    from PyInstaller.depend.bindepend import get_imports

    def is_library(name):
        return Path(name).name.startswith("lib") and Path(name).parent.as_posix() in (".", "PySide6/Qt/lib")

    roots = [source for name, source, _ in binaries if not is_library(name) or name.startswith("libpython")]
    needed = {Path(name).name for source in roots for name, _ in get_imports(source)} | {Path(s).name for s in roots}
    return [each for each in binaries if not is_library(each[0]) or Path(each[0]).name in needed]


analysis = Analysis(
    [str(ROOT / "main.py")],
    pathex=[str(ROOT)],
    datas=[
        (str(ROOT / "resources"), "resources"),
        (str(ROOT / "build" / "machine-code"), "resources/machine-code"),
        *collect_data_files("fontpkg_inter"),
        *collect_data_files("lucide"),
    ],
    # The icons' package is opened by name, and never imported.
    hiddenimports=[*collect_submodules("reefgui"), "lucide"],
    # python-docx reaches its templates by way of its modules' folders, which must therefore exist.
    module_collection_mode={"docx": "pyz+py"},
    excludes=UNUSED_MODULES,
)
binaries, datas = wanted(analysis.binaries), wanted(analysis.datas)

if sys.platform == "linux":
    from PyInstaller.depend.bindepend import resolve_library_path

    binaries = [each for each in without_orphans(binaries) if each[0] not in LEFT_TO_LINUX]
    binaries += [(name, path, "BINARY") for name in LINUX_EXTRAS if (path := resolve_library_path(name))]
    kept = {name for name, _, _ in binaries}
    datas = [each for each in datas if each[2] != "SYMLINK" or each[1] in kept]

# As one of the app's own files, it is under a Mac's signature and goes wherever the .app is dragged.
notices = write_notices(Path(workpath), [source for _, source, _ in binaries + datas])
datas.append((notices.name, str(notices), "DATA"))

code = PYZ(analysis.pure)


def program(name, **options):
    return EXE(code, analysis.scripts, exclude_binaries=True, name=name, upx=False, **options)


if sys.platform == "win32":
    from PyInstaller.utils.win32 import versioninfo as info

    numbers = (*map(int, __version__.split(".")), 0)
    texts = [info.StringStruct(key, "ReefGUI") for key in ("ProductName", "FileDescription")]
    texts += [info.StringStruct(key, __version__) for key in ("ProductVersion", "FileVersion")]
    # Windows finds the texts through the Translation entry. Both say: US English, Unicode.
    strings = info.StringFileInfo([info.StringTable("040904B0", texts)])
    languages = info.VarFileInfo([info.VarStruct("Translation", [0x0409, 0x04B0])])
    version = info.VSVersionInfo(info.FixedFileInfo(numbers, numbers), [strings, languages])
    looks = {"icon": str(ROOT / "build" / "reefgui.ico"), "version": version}
    # A program without a console cannot print, so the commands get a twin that has one.
    # Their names must differ in more than case.
    programs = [program("ReefGUI", console=False, **looks), program("reefgui-cli", console=True, **looks)]
else:
    # With a console, the .app would be marked as background only. It prints to a terminal all the same.
    # A signed Mac app may run code that it has made itself, as numba does, only with that entitlement.
    signature = {
        "codesign_identity": os.environ.get("APPLE_SIGNING_IDENTITY") or None,
        "entitlements_file": str(ROOT / "packaging" / "entitlements.plist"),
    }
    programs = [program("reefgui", console=sys.platform != "darwin", **signature)]

folder = COLLECT(*programs, binaries, datas, name="ReefGUI", upx=False)

if sys.platform == "darwin":
    IDENTIFIERS = {f"org.reefgui.{each.noun}": each for each in FILE_TYPES}
    BUNDLE(
        folder,
        name="ReefGUI.app",
        icon=str(ROOT / "build" / "reefgui.icns"),
        bundle_identifier="org.reefgui.app",
        version=__version__,
        info_plist={
            "CFBundleVersion": __version__,
            # What the pinned Qt's libraries ask for.
            "LSMinimumSystemVersion": "14.4",
            # macOS words its own dialogs and menus in the user's language only if the app lists it.
            "CFBundleDevelopmentRegion": "en",
            "CFBundleLocalizations": sorted(LANGUAGES),
            "NSPrincipalClass": "NSApplication",
            "CFBundleDocumentTypes": [
                {
                    "CFBundleTypeName": each.description,
                    "CFBundleTypeRole": "Editor",
                    "LSHandlerRank": "Owner",
                    "LSItemContentTypes": [identifier],
                }
                for identifier, each in IDENTIFIERS.items()
            ],
            "UTExportedTypeDeclarations": [
                {
                    "UTTypeIdentifier": identifier,
                    "UTTypeDescription": each.description,
                    "UTTypeConformsTo": ["public.data"],
                    "UTTypeTagSpecification": {"public.filename-extension": [each.suffix.removeprefix(".")]},
                }
                for identifier, each in IDENTIFIERS.items()
            ],
        },
    )
