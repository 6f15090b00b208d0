"""Run the suites named, or all of them. The exit status is 1 if one was skipped or stopped, or a figure regressed."""

import argparse
import importlib
import json
import pkgutil
import sys
from pathlib import Path

from benchmarks import suites
from benchmarks.summary import Summary


def main() -> int:
    known = [module.name for module in pkgutil.iter_modules(suites.__path__)]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(known))
    parser.add_argument("--save", type=Path, metavar="FILE", help="write the figures as JSON")
    parser.add_argument("--against", type=Path, metavar="FILE", help="also fail if worse than these saved figures")
    arguments = parser.parse_intermixed_args()
    if set(arguments.suites) - set(known):
        parser.error(f"choose the suites from {', '.join(known)}")
    summary = Summary(json.loads(arguments.against.read_text()) if arguments.against else {})
    for name in arguments.suites or known:
        suite = importlib.import_module(f"{suites.__name__}.{name}")
        print(f"\n{name}: {str(suite.__doc__).splitlines()[0]}", flush=True)
        summary.run(name, suite.measure)
    print(summary)
    if arguments.save:
        arguments.save.write_text(json.dumps(summary.values, indent=1))
    return int(bool(summary.failures))


if __name__ == "__main__":
    sys.exit(main())
