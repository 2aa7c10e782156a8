"""A recording as Arrow tables, one for each type of its spec. This needs the extra `analysis`."""

from railbus.analysis.extra import require

require("numpy", "pyarrow")
