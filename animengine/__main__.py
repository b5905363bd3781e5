"""`python -m animengine`."""

import sys

from animengine.cli import program

if __name__ == "__main__":
    sys.exit(program())
