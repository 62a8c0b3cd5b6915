import shutil
import subprocess
import sys
import tarfile
import zipfile

from support import ROOT

FOLDERS = {"compiler": "fusec", "backends": "fusec/backends", "grammar": "fusec/grammar"}


def test_a_wheel_built_from_the_sdist_holds_every_source_file(tmp_path):
    copy = tmp_path / "checkout"
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in "pyproject.toml", "README.md":
        shutil.copy(ROOT / name, copy)
    expected = {
        f"{package}/{path.relative_to(copy / folder).as_posix()}"
        for folder, package in FOLDERS.items()
        for path in (copy / folder).rglob("*.*")
    }

    def build(kind, folder):
        script = f"from setuptools import build_meta; build_meta.build_{kind}({str(tmp_path)!r})"
        subprocess.run([sys.executable, "-c", script], cwd=folder, check=True, capture_output=True)

    build("sdist", copy)
    with tarfile.open(next(tmp_path.glob("*.tar.gz"))) as sdist:
        sdist.extractall(tmp_path / "sdist", filter="data")
    build("wheel", next((tmp_path / "sdist").iterdir()))
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if name.startswith("fusec/")} == expected
