"""What `sweep` and `check` share: running a command on many boards, and reading how each run went."""
