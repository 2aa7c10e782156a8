"""Doorbus as a railspec plugin. `world` and `rules` are imported when a command needs them."""

from doorbus.generated.doorbus import Doorbus

SPECS = [Doorbus]
