"""CPU time to read a photograph of a bill, against the engine's stock call on the same ones.

Each side runs as this module, in a process of its own, so that its memory is its own.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

from tests.benchmarks.report import Ratio, detail, heading

SEED = 900
PHOTOGRAPHS = 16
A_TURN = 8


def measure():
    from tests.applications.bills import made_up

    heading(f"Reading a bill: CPU time for each of {PHOTOGRAPHS} made-up photographs")
    seconds, megabytes = dict.fromkeys(SIDES, 0), dict.fromkeys(SIDES, 0)
    with tempfile.TemporaryDirectory(prefix="denki-bench-") as folder:
        paths = [Path(folder, f"{index}.jpg") for index in range(PHOTOGRAPHS)]
        for index, path in enumerate(paths):
            path.write_bytes(made_up.sample(SEED, index).photograph)
        for start in range(0, PHOTOGRAPHS, A_TURN):
            for side in SIDES:
                command = [sys.executable, "-m", __name__, side, *paths[start : start + A_TURN]]
                spent, peak = json.loads(subprocess.check_output(command).splitlines()[-1])
                seconds[side] += spent
                megabytes[side] = max(megabytes[side], peak / 1024)
    ms = {side: 1000 * spent / PHOTOGRAPHS for side, spent in seconds.items()}
    detail(
        f"peak memory {megabytes['ours']:.0f} MB, and the stock call's {megabytes['stock']:.0f} MB"
    )
    return Ratio("read_bill", ms["ours"], ms["stock"])


def ours(photographs):
    """As the worker calls it. The engine's start is counted, though the stock engine's is not."""
    from applications import bills

    started = time.process_time()
    for photograph in photographs:
        bills.read(photograph)
    bills.stop()
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() - started + used.ru_utime + used.ru_stime, used.ru_maxrss


def stock(photographs):
    """Loaded and warm. It has one thread, because more of them spend CPU time on waiting."""
    os.environ.update(ORT_DISABLE_TELEMETRY="1", OPENBLAS_NUM_THREADS="1")
    from rapidocr import RapidOCR

    models = Path(find_spec("rapidocr").origin).parent / "models"
    engine = RapidOCR(
        params={
            "Global.log_level": "error",
            "EngineConfig.onnxruntime.intra_op_num_threads": 1,
            # Named, so that it has nothing to download.
            "Det.model_path": str(models / "PP-OCRv6_det_small.onnx"),
            "Cls.model_path": str(models / "ch_ppocr_mobile_v2.0_cls_mobile.onnx"),
            "Rec.model_path": str(models / "PP-OCRv6_rec_small.onnx"),
        }
    )
    engine(photographs[0])
    started = time.process_time()
    for photograph in photographs:
        engine(photograph)
    return time.process_time() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


SIDES = {"ours": ours, "stock": stock}

if __name__ == "__main__":
    print(json.dumps(SIDES[sys.argv[1]]([Path(name).read_bytes() for name in sys.argv[2:]])))
