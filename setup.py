"""The pip wheel: the library and the `respiration` command. colcon uses CMakeLists.txt."""

from pathlib import Path
from runpy import run_path
from xml.etree import ElementTree

from setuptools import find_packages, setup
from setuptools.command.build_py import build_py

# The bag writer embeds the message definitions.
DEFINITIONS = "respiration_ros.output.definitions"
PRESETS = "respiration_ros.core.config.presets"
ROOT = Path(__file__).parent

manifest = ElementTree.parse(ROOT / "package.xml")


class BuildWithNetworks(build_py):
    def run(self) -> None:
        super().run()
        built = ROOT if self.editable_mode else Path(self.build_lib)
        for script, folder in (("fetch_blazepose.py", "blazepose"), ("fetch_detr.py", "coco")):
            fetch = run_path(str(ROOT / "scripts" / script))["fetch"]
            fetch(built / "respiration_ros/weights" / folder)


setup(
    name="respiration_ros",
    version=manifest.findtext("version"),
    description=" ".join(manifest.findtext("description", "").split()),
    license=manifest.findtext("license"),
    python_requires=">=3.10",
    packages=[*find_packages(include=["respiration_ros*"]), DEFINITIONS, PRESETS],
    package_dir={DEFINITIONS: "msg", PRESETS: "config"},
    package_data={
        DEFINITIONS: ["*.msg"],
        PRESETS: ["*.yaml"],
        "respiration_ros": ["weights/*", "weights/*/NOTICE", "report/static/*"],
    },
    install_requires=[
        "ai-edge-litert>=2.4",
        "av>=14.1",
        "edfio>=0.4.5",
        "matplotlib>=3.7",
        "mcap>=1.1",
        "msgspec>=0.18",
        "numpy>=1.24",
        "onnxruntime>=1.17",
        "onnxruntime!=1.21.*,!=1.22.*,!=1.23.*; platform_machine == 'aarch64'",
        "opencv-python-headless>=4.8,<5",
        "pillow>=10",
        "pyyaml>=6",
        "rosbags>=0.11",
        "scipy>=1.8",
        "threadpoolctl>=3",
        "tqdm>=4.60",
        "zstandard>=0.20",
    ],
    extras_require={
        "train": [
            "onnx>=1.16",
            "safetensors>=0.4",
            "scikit-image>=0.25,<0.27",
            "torch==2.13.0",
        ]
    },
    cmdclass={"build_py": BuildWithNetworks},
    entry_points={"console_scripts": ["respiration = respiration_ros.cli.main:main"]},
)
