"""FuTelG, the radio telephone of the C-Netz in its railway variant."""

SPECS = ("futelg",)
