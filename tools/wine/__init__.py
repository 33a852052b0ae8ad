"""A Windows CPython under wine, with MinGW, which runs this checkout."""
