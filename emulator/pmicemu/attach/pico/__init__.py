"""A Raspberry Pi Pico with stock MicroPython, as the board's chips on a real bus. docs/real-board.md is the manual."""
