"""ProSigma-B, from relay contacts to the RBC: a model for test benches and teaching, of no safety level."""

SPECS = ("xot", "modbus_tcp", "prosigma_reference")
