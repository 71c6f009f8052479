"""The `plotcnn` program, and `python -m plotcnn`."""

import gc
import signal
import sys

# Python looks for cycles of garbage after every 700 new objects. Our libraries make a great many as they load.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main() -> None:
    """Ctrl-C and `kill` end it in one line, even while a library loads and turns them into an error of its own."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    stopped = []

    def stop(*_: object) -> None:
        stopped.append(True)
        raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        signal.signal(signal.SIGINT, stop)
    signal.signal(signal.SIGTERM, stop)
    try:
        from .commands import run

        run()
    except (Exception, KeyboardInterrupt):
        if not stopped:
            raise
        print("\nStopped. Nothing was left half written.", file=sys.stderr)
        sys.exit(130)
    finally:
        gc.freeze()  # or the last collection goes through all of them again, just before the memory is given back


if __name__ == "__main__":
    main()
