"""`python -m animengine`."""

import sys

from animengine.cli import main

if __name__ == "__main__":
    sys.exit(main())
