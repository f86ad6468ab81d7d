"""A program that reads JPEGs on standard input and writes a line of `Findings` for each.

Its arguments are the seconds allowed for one photograph and then the size of each. Once the
models are loaded it can open no file and no socket. Any failure ends it.
"""

import sys
from importlib import import_module

from applications import confinement
from applications.bills import reader
from applications.bills.engine import Engine

MAX_MEMORY = 2 * 1024**3
# numpy would import these part way through a page, when no file can be opened any more.
LATE_IMPORTS = ("numpy.ma", "heapq")


def main() -> None:
    seconds, *sizes = (int(argument) for argument in sys.argv[1:])
    engine = Engine()
    for name in LATE_IMPORTS:
        import_module(name)
    confinement.confine(memory=MAX_MEMORY, may_open_files=False)
    for size in sizes:
        confinement.end_after(seconds)
        findings = reader.read(sys.stdin.buffer.read(size), engine)
        sys.stdout.buffer.write(findings.model_dump_json().encode() + b"\n")
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    main()
