"""`python -m speed [SECTION…]` prints the tables of docs/performance.md."""

import os
import platform
import sys
import time
from importlib.metadata import version
from pkgutil import resolve_name

SECTIONS = {
    "peers": "speed.peers:rows",
    "rules": "speed.own_rules:rows",
    "app": "speed.app:rows",
    "studies": "speed.work:studies",
    "effects": "speed.effects:rows",
    "figures": "speed.work:figures",
    "scaling": "speed.work:scaling",
    "fluency": "speed.fluency:rows",  # just before the site, which is compared with its figures
    "site": "speed.site:rows",
    "classroom": "speed.classroom:rows",
}
# These judge results rather than speed, and take long. They run only when they are named.
ON_REQUEST = {"baselines": "speed.baselines:rows", "tpe": "speed.effects:beside_tpe"}

if __name__ == "__main__":
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # one core each, set before NumPy loads
    chosen = sys.argv[1:] or list(SECTIONS)
    known = SECTIONS | ON_REQUEST
    if not set(chosen) <= set(known):
        sys.exit(f"The sections are {', '.join(known)}.")
    print(
        f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()},",
        f"NumPy {version('numpy')}, Streamlit {version('streamlit')}",
    )
    missed, start = 0, time.monotonic()
    for name in chosen:
        print(f"\n## {name}\n\n| Work | Measured | Target | |\n|---|---|---|---|")
        for row in resolve_name(known[name])():
            print(row, flush=True)
            missed += row.met is not None and not row.met
        print(f"\n{(time.monotonic() - start) / 60:.1f} minutes so far.")
    sys.exit(1 if missed else 0)
