"""The training loop, the optimiser and the export that all networks share.

A `Trainer` (`trainer.py`) turns a `Recipe` (`recipe.py`) into a `Task` (`task.py`), which is a
network with its loss and its data. `loop.py` trains the task and writes a checkpoint and a learning
curve, and `export.py` writes the ONNX file. Start with `loop.py`.
"""
