import shutil
import subprocess
import sys
import zipfile
from email import message_from_bytes

PACKAGES = "edgeon-core", "edgeon-strategies", "edgeon-explorers", "edgeon-milp"


def build(source, folder):
    command = sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, source
    subprocess.run(command, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        metadata = next(name for name in wheel.namelist() if name.endswith("METADATA"))
        return set(message_from_bytes(wheel.read(metadata)).get_all("Requires-Dist"))


def packages_in(folder):
    extras = {"edgeon-core": "[testing]"}
    return {f"{name}{extras.get(name, '')} @ {(folder / name).as_uri()}" for name in PACKAGES}


def test_the_roots_wheel_points_at_packages_that_outlive_the_build(copy_checkout, tmp_path):
    checkout = copy_checkout(tmp_path / "my checkout")
    assert build(checkout, tmp_path / "first") == packages_in(checkout)

    shutil.rmtree(checkout)
    shutil.unpack_archive(next(tmp_path.glob("first/*.tar.gz")), tmp_path / "elsewhere")
    (unpacked,) = tmp_path.glob("elsewhere/*")
    assert build(unpacked, tmp_path / "second") == packages_in(unpacked)
