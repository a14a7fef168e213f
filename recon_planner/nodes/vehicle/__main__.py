"""`python -m recon_planner.nodes.vehicle`."""

import sys

from recon_planner.nodes.vehicle import main

sys.exit(main())
