"""The `plotcnn` program, and `python -m plotcnn`."""

import signal
import sys


def main() -> None:
    """Ctrl-C and `kill` end it in one line, even while a library loads and turns them into an error of its own."""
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


if __name__ == "__main__":
    main()
