"""`python -m spawnwise`."""

import sys
from pathlib import Path

if __name__ == "__main__":
    # Python puts the working folder first, where a user's own `models.py` would hide ours.
    if Path(sys.path[0]).resolve() == Path.cwd().resolve():
        sys.path.append(sys.path.pop(0))
    from spawnwise.cli.main import main

    main()
