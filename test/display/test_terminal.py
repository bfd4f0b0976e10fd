from rich.console import Console
from support.boards import board

from respiration_ros.display.terminal import vitals_table


def test_the_table_has_a_rate_a_waveform_and_plain_text():
    console = Console(width=80, record=True, file=None)
    console.print(vitals_table(board(), 3))
    text = console.export_text()
    assert "15.9 /min" in text and "█" in text and "1 <scrip" in text
