"""`python -m jc5a`."""

import sys

from jc5a.bench.cli import main

sys.exit(main())
