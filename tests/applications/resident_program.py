"""A resident program that says which process answers, and what that process has been asked."""

import json
import os
import time

from applications import confinement

asked = []


def answer(question):
    asked.append(question[:20].decode())
    if question == b"fail":
        raise ValueError
    if question == b"hang":
        time.sleep(60)
    return json.dumps({"started": STARTED, "asked": asked, "size": len(question)})


if __name__ == "__main__":
    STARTED = os.getpid()
    confinement.confine(memory=2**30, may_open_files=False)
    confinement.serve(answer)
