"""A resident program that answers each JPEG with a line of `Findings`.

Once the models are loaded it can open no file and no socket. Any failure ends it.
"""

from importlib import import_module

from applications import confinement
from applications.bills import reader
from applications.bills.engine import Engine

MAX_MEMORY = 2 * 1024**3
# numpy would import these part way through a page, when no file can be opened any more.
LATE_IMPORTS = ("numpy.ma", "heapq")


def main() -> None:
    engine = Engine()
    for name in LATE_IMPORTS:
        import_module(name)
    confinement.confine(memory=MAX_MEMORY, may_open_files=False)
    confinement.serve(lambda photograph: reader.read(photograph, engine).model_dump_json())


if __name__ == "__main__":
    main()
