import os
import subprocess
import sys


def test_the_recogniser_leaves_no_telemetry_identifier_or_events(tmp_path):
    """With telemetry on, ONNX Runtime keeps both under the home folder."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "ORT_"))}
    script = """import os, sys, extractors.ocr.recogniser as recogniser
assert "onnxruntime" not in sys.modules and os.environ["ORT_DISABLE_TELEMETRY"] == "1"
recogniser._model()"""
    subprocess.run([sys.executable, "-c", script], env=environment | {"HOME": str(tmp_path)}, check=True)
    assert list(tmp_path.rglob("*")) == []
