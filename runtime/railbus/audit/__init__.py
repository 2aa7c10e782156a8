"""Holding records against a protocol's rules. Those beyond its spec's are its plugin's `AUDITOR`."""

from railbus.audit.auditor import Auditor, Breach, Frame
from railbus.audit.exchanges import SpecAuditor
from railbus.audit.run import Audit, audit, rules

__all__ = ["Audit", "Auditor", "Breach", "Frame", "SpecAuditor", "audit", "rules"]
