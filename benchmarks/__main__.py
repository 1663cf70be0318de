"""Run every `bench_*` module, or those named: `python -m benchmarks tails fits`."""

import importlib
import os
import pkgutil
import platform
import sys

import benchmarks
from benchmarks.harness import MissingDataError


def main() -> None:
    modules = [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]
    known = [name.removeprefix("bench_") for name in modules if name.startswith("bench_")]
    chosen = sys.argv[1:] or known
    if unknown := set(chosen) - set(known):
        sys.exit(f"There is no benchmark {', '.join(sorted(unknown))}. Choose from: {', '.join(known)}.")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in chosen:
        print(name, flush=True)
        try:
            importlib.import_module(f"benchmarks.bench_{name}").run()
        except MissingDataError as reason:
            print(f"  skipped: {reason}")


if __name__ == "__main__":
    main()
