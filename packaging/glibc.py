"""Which glibc a Linux bundle needs, read from the versions of the symbols that its programs and libraries import."""

import re
import subprocess
from pathlib import Path

Version = tuple[int, ...]
# Ubuntu 22.04's. The README, START HERE and docs/packaging.md promise it.
OLDEST: Version = (2, 35)
_NUMBERED = re.compile(r"\bGLIBC_(\d+(?:\.\d+)+)")
# A file with packed relocations asks for this instead of a number.
_PACKED_RELOCATIONS = "GLIBC_ABI_DT_RELR"
_FIRST_WITH_PACKED_RELOCATIONS = (2, 36)


def needed_by(headers: str) -> Version:
    """`headers` is what `objdump -p` prints for one file."""
    imports = headers.partition("Version References:")[2]
    versions = [tuple(map(int, each.split("."))) for each in _NUMBERED.findall(imports)]
    if _PACKED_RELOCATIONS in imports:
        versions.append(_FIRST_WITH_PACKED_RELOCATIONS)
    return max(versions, default=(0,))


def needs_in(folder: Path) -> dict[Path, Version]:
    needs = {}
    for path in folder.rglob("*"):
        if _is_elf(path):
            headers = subprocess.check_output(["objdump", "-p", path], env={"LC_ALL": "C"}, text=True)
            needs[path] = needed_by(headers)
    return needs


def check(folder: Path, oldest: Version = OLDEST) -> str:
    """Why the bundle would not start where it is promised to, or nothing."""
    too_new = {path.name: version for path, version in needs_in(folder).items() if version > oldest}
    if not too_new:
        return ""
    return (
        f"This bundle needs glibc {_written(max(too_new.values()))}, not the promised {_written(oldest)}, "
        f"because of {', '.join(sorted(too_new))}. Build it on Ubuntu 22.04."
    )


def _is_elf(path: Path) -> bool:
    if path.is_symlink() or not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(4) == b"\x7fELF"


def _written(version: Version) -> str:
    return ".".join(map(str, version))
