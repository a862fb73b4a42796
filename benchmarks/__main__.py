"""python dev.py bench [NAME ...]: run every bench_NAME.py, each in a process of its own."""

import importlib
import subprocess
import sys
from pathlib import Path

ALL = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))


def main(names: list[str]) -> int:
    if unknown := set(names) - set(ALL):
        print(f"Unknown benchmark {', '.join(unknown)}. Choose from: {', '.join(ALL)}", file=sys.stderr)
        return 2
    if len(names) != 1:
        return max(subprocess.run([sys.executable, "-m", "benchmarks", name]).returncode for name in names or ALL)
    print(f"\n{names[0]}", flush=True)
    missed = False
    for figure in importlib.import_module(f"benchmarks.bench_{names[0]}").measure():
        print(figure, flush=True)
        missed |= not figure.met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
