"""`python -m provebox`, for where the scripts folder is not on the PATH."""

import sys

from provebox.cli.main import main

sys.exit(main())
