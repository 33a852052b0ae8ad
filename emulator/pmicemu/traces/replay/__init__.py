"""Plays a capture into a board, and explains where the real chips answered otherwise.

docs/replay.md is the manual, and docs/architecture.md describes the search and its words.
"""
