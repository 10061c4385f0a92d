"""The `eosctl` command."""

import gc
import os
import sys


def main() -> None:
    # The matrix products are small: threads only slow them, and starting them slows every lookup.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # Imports and tables make many objects and few cycles, so the collector may run rarely.
    gc.set_threshold(200_000, 20, 20)
    from eosctl.commands.main import run
    from eosctl.commands.process import secure_streams, unwind_on_signals

    secure_streams()
    unwind_on_signals()
    code = run(sys.argv[1:])
    gc.freeze()  # spares the interpreter a last collection on its way out
    sys.exit(code)


if __name__ == "__main__":
    main()
