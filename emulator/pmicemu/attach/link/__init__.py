"""The board's end of the link to firmware. `hal/link.py` describes the protocol.

`server` takes connections, and a `session` answers each: `pins` has its lines, and `timing` its clock. `runner` starts
firmware with no supervisor, on any system. Firmware behind a script reaches the same server from under the supervisor.
"""
