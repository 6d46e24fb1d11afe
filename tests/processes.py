from contextlib import suppress

import psutil


def workers_of(parent):
    """Its live joblib workers. A child can die between being listed and being asked its name."""
    workers = []
    for child in parent.children():
        with suppress(psutil.NoSuchProcess):
            if "LokyProcess" in " ".join(child.cmdline()):
                workers.append(child)
    return workers
