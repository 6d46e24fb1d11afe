"""How large a job may be. Work is counted in variable draws: evaluations × variables."""

import sys

DIMENSION = 1_000
BBOB_DIMENSION = 40  # the largest that COCO defines; its code crashes not far above
BBOB_INSTANCE = 100_000
CMA_DIMENSION = 200  # its time grows with the cube
HMS = 1_000
NI = 100_000_000
SEED = 2**48  # a browser's numbers hold it exactly
BOUND = 1e100
ALLOWED_VALUES = 10**9  # of a stepped variable; a draw has 32 bits
LISTED_VALUES = 1_000
SCHEDULE_POINTS = 100

FORMULA_LENGTH = 2_000
FORMULA_DEPTH = 40
FORMULA_PARTS = 10_000  # once it is written out
FORMULA_DEFINITIONS = 200
CONSTRAINTS = 20

SETUPS = 12
PROBLEMS = 48
RUNS = 10_000  # of one setting
SWEEP_STEPS = 50
NAME_LENGTH = 60
STUDY_RUNS = 200_000
WORK = 10**12

FILE_BYTES = 1_000_000
# Of a table of results from another program. A saved comparison that holds them may be as large.
RESULTS_BYTES, RESULTS_CELLS = 20_000_000, 3_000_000
IMPORTED_VALUES = 150_000  # runs and their improvements, so that the saved file can be opened

# The app shares one server with a whole class, so it takes less than the command line does.
APP_NI = 2_000_000
APP_RUN_WORK = 50_000_000
APP_MEMORY_VALUES = 100_000
APP_STUDY_RUNS = 20_000
APP_STUDY_WORK = 10**10
# Work expected to take longer than this waits for a click instead of starting by itself.
AUTOSTART_SECONDS = 3.0
# Work that never pauses goes on beside the other visitors' work: at most so many at once, and for
# at most so long while others wait for it.
APP_OVERRUNS, APP_OVERRUN_SECONDS = 6, 60
# What each of the caches may hold.
_CACHE_DIVISOR = 10 if sys.platform == "emscripten" else 1  # a browser serves only one visitor
CACHED_PROBLEM_BYTES = 120_000_000 // _CACHE_DIVISOR
CACHED_RECORD_BYTES = 160_000_000 // _CACHE_DIVISOR
CACHED_LANDSCAPE_BYTES = 60_000_000 // _CACHE_DIVISOR
CACHED_OUTCOME_BYTES = 200_000_000 // _CACHE_DIVISOR
