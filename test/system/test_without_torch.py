import subprocess
import sys


def test_running_never_imports_torch():
    program = (
        "import sys, respiration_ros.nodes.pipeline; from respiration_ros.pipeline import *; "
        "next(analyze('sim:lepton', Settings(method='cnn_lstm', detector='yolo'))); "
        "sys.exit('torch' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
