"""`pmicemu check`: finds a driver's bugs from what the panel got. docs/check.md is its manual.

The run with no fault is made first. `reference` sums it up, and `cases` plans the other runs from it. `recording` makes
a run, and `judge/` lists its symptoms. `bugs` groups the symptoms of all runs, and `printing` and `files` report them.
"""
