import subprocess
import sys


def test_the_demo_prints_a_line_for_each_message():
    command = [sys.executable, "-m", "respiration_ros.nodes.demo", "sim:lepton", "--seconds", "5"]
    command += ["--dashboard-port", "0"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0
    assert "subject 1  warming_up" in done.stdout
    assert "not a medical device" in done.stderr
    assert "The live page is at http://127.0.0.1:" in done.stderr
    assert "XNNPACK" not in done.stderr
