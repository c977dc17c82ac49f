"""``python -m relmodels``, for when the ``relmodels`` script is not on the path."""

import sys

from relmodels.compendium.cli import main

sys.exit(main())
