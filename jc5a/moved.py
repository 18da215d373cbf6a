"""Where the modules of release 1.0 are now, for programs that imported from them directly."""

MOVED: dict[str, str] = {}
