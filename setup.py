"""The pip wheel: the library and the `respiration` command. colcon uses CMakeLists.txt."""

from pathlib import Path
from xml.etree import ElementTree

from setuptools import find_packages, setup

# The bag writer embeds the message definitions.
DEFINITIONS = "respiration_ros.output.definitions"

manifest = ElementTree.parse(Path(__file__).with_name("package.xml"))

setup(
    name="respiration_ros",
    version=manifest.findtext("version"),
    description=" ".join(manifest.findtext("description", "").split()),
    license=manifest.findtext("license"),
    python_requires=">=3.10,<3.13",
    packages=[*find_packages(include=["respiration_ros*"]), DEFINITIONS],
    package_dir={DEFINITIONS: "msg"},
    package_data={DEFINITIONS: ["*.msg"], "respiration_ros": ["weights/*"]},
    install_requires=[
        "av>=14.1",
        "mediapipe==0.10.21; platform_machine != 'aarch64'",
        "mediapipe==0.10.18; platform_machine == 'aarch64'",
        "matplotlib>=3.7",
        "numpy>=1.24,<2",
        "onnxruntime>=1.17",
        # mediapipe brings this build of cv2; later releases of it need NumPy 2.
        "opencv-contrib-python<4.12",
        "pillow>=10",
        "pyyaml>=6",
        "rich>=13",
        "rosbags>=0.11",
        "scipy>=1.10",
        "threadpoolctl>=3",
        "tqdm>=4.60",
    ],
    extras_require={"train": ["onnx>=1.16", "torch==2.13.0"]},
    entry_points={"console_scripts": ["respiration = respiration_ros.cli.main:main"]},
)
