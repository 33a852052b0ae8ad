"""Reads and writes the files that describe a board: board files, images, register dumps and EDIDs."""
