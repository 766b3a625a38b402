"""``python -m restartlab``."""

from restartlab.cli import run

if __name__ == "__main__":
    run()
