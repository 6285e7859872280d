"""Trains and exports the models that Turnstream ships. Never needed at run time."""

import os

# Otherwise ONNX Runtime reports to Microsoft as it is imported.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
