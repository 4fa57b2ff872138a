"""Detector data with flows and speeds, and the equilibrium curve that fits them."""

from scenarios.detectors.fit import CurveFit, fit_curve
from scenarios.detectors.options import DetectorOptions
from scenarios.detectors.reader import DetectorData, read_detector

__all__ = ["CurveFit", "DetectorData", "DetectorOptions", "fit_curve", "read_detector"]
