"""Abus, the RS-485 bus of the WinterTrain."""

SPECS = ("abus",)
