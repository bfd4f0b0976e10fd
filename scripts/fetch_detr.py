"""Downloads facebook/detr-resnet-50 and writes it as ONNX, when the package is built.

Usage: python fetch_detr.py FOLDER. The package works without it, so a failure is only a warning.
"""

import hashlib
import os
import sys
from http.client import HTTPException
from pathlib import Path
from runpy import run_path
from urllib.request import urlopen

_MODEL, _FILE = "facebook/detr-resnet-50", "model.safetensors"
_SHA256 = "830f5e2eeaada8c8c8281779dcc8ab12833972eb8514ed0a35be6c1d4420ad81"
_GRAPH = Path(__file__).with_name("detr_graph.py")
_NAME = "detr_resnet_50"
_TIMEOUT_S = 60


def fetch(folder: Path) -> bool:
    """Writes the network into `folder`, and returns whether it is there.

    It does nothing if the present versions of this script and `detr_graph.py` have made it already.
    """
    path, recipe_path = folder / f"{_NAME}.onnx", folder / f"{_NAME}.recipe"
    recipe = hashlib.sha256(Path(__file__).read_bytes() + _GRAPH.read_bytes()).hexdigest()
    if path.is_file() and recipe_path.is_file() and recipe_path.read_text() == recipe:
        return True
    folder.mkdir(parents=True, exist_ok=True)
    _remove(folder)
    try:
        import onnx
        from safetensors.numpy import load

        graph = run_path(str(_GRAPH))["detr_graph"](load(_published_tensors()))
        # ONNX Runtime maps weights that are in a file of their own, and so keeps no second copy.
        onnx.save(graph, path, save_as_external_data=True, location=f"{_NAME}.data")
        # onnx writes that file so that only its owner can read it.
        path.with_suffix(".data").chmod(path.stat().st_mode)
    except (OSError, ValueError, HTTPException, ImportError) as error:
        _remove(folder)
        print(
            f"warning: building without {_MODEL}: {error}\n"
            "Somebody who shows no face will be found only while they breathe. Build again with a "
            f"network and the packages onnx and safetensors, or put the model's {_FILE} in a "
            "folder and set RESPIRATION_DETR_FOLDER to it.",
            file=sys.stderr,
        )
        return False
    recipe_path.write_text(recipe)
    print(f"{_MODEL} is the work of Facebook AI Research, under the Apache License 2.0.")
    return True


def _remove(folder: Path) -> None:
    for path in folder.glob(f"{_NAME}.*"):
        path.unlink()


def _published_tensors() -> bytes:
    if folder := os.environ.get("RESPIRATION_DETR_FOLDER"):
        source = str(path := Path(folder).expanduser() / _FILE)
        data = path.read_bytes()
    else:
        hub = os.environ.get("HF_ENDPOINT", "https://huggingface.co").rstrip("/")
        timeout_s = float(os.environ.get("HF_HUB_DOWNLOAD_TIMEOUT", _TIMEOUT_S))
        source = f"the download of {_FILE}"
        with urlopen(f"{hub}/{_MODEL}/resolve/main/{_FILE}", timeout=timeout_s) as response:
            data = response.read()
    if hashlib.sha256(data).hexdigest() != _SHA256:
        raise ValueError(f"{source} does not have the expected SHA-256")
    return data


if __name__ == "__main__":
    fetch(Path(sys.argv[1]))
