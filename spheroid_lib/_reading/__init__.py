"""From a lab's file, DataFrame or arrays to `GrowthData`."""

from .measurements import Measurements, read_measurements

__all__ = ["Measurements", "read_measurements"]
