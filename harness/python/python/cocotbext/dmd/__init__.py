"""A model of Texas Instruments DMDs for cocotb, and the same rules for waveform files."""

from ._native import InputError
from .bus import DmdBus, HostBus
from .device import Device, device, devices
from .host import DmdHost, ShutDownError
from .monitor import DmdMonitor
from .report import DmdViolation, Finding, Mirror, Report, ScpFrame, Tally
from .waveform import check

__all__ = [
    "Device",
    "DmdBus",
    "DmdHost",
    "DmdMonitor",
    "DmdViolation",
    "Finding",
    "HostBus",
    "InputError",
    "Mirror",
    "Report",
    "ScpFrame",
    "ShutDownError",
    "Tally",
    "check",
    "device",
    "devices",
]
