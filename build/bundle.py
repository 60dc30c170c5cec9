"""Build the standalone folder bundle, and zip it into dist/.

python build/dev.py bundle         for this system
python build/dev.py bundle --wine  for Windows, on Linux
"""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import wine
from notices import third_party_notices
from PIL import Image, ImageDraw

from prepshot_xl import __version__, new

ROOT = Path(__file__).resolve().parent.parent
FILES = ROOT / "build" / "bundle_files"
_INSTALL = [
    sys.executable,
    "-m",
    "uv",
    "pip",
    "install",
    "--quiet",
    "--no-deps",
    "--link-mode",
    "copy",
    "--only-binary",
    ":all:",
    "--requirement",
    str(FILES / "bundle.lock"),
]


def draw_icon(path: Path) -> None:
    """Three rising bars over water."""
    image = Image.new("RGBA", (256, 256))
    pen = ImageDraw.Draw(image)
    pen.rounded_rectangle((4, 4, 252, 252), 44, fill="#1F3864")
    for left, top, colour in ((44, 128, "#FFFFFF"), (106, 88, "#6CC3A0"), (168, 44, "#F6C945")):
        pen.rectangle((left, top, left + 44, 180), fill=colour)
    pen.rounded_rectangle((36, 192, 220, 216), 12, fill="#2E9BD6")
    image.save(path, sizes=[(size, size) for size in (16, 24, 32, 48, 256)])


def version_details() -> str:
    """In PyInstaller's notation."""
    numbers = (*(int(part) for part in __version__.split(".")[:3]), 0)
    fields = {
        "ProductName": "prepshot-xl",
        "FileDescription": "prepshot-xl: least-cost power system planning",
        "OriginalFilename": "prepshot-xl.exe",
        "FileVersion": __version__,
        "ProductVersion": __version__,
    }
    strings = ", ".join(f"StringStruct({key!r}, {value!r})" for key, value in fields.items())
    return (
        f"VSVersionInfo(ffi=FixedFileInfo(filevers={numbers}, prodvers={numbers}), kids=["
        f"StringFileInfo([StringTable('040904B0', [{strings}])]), "
        "VarFileInfo([VarStruct('Translation', [1033, 1200])])])"
    )


def build(under_wine: bool) -> Path:
    system = "windows" if under_wine else platform.system().lower()
    work = wine.CACHE / f"bundle-{system}"
    shutil.rmtree(work, ignore_errors=True)
    home = work / "python"
    if under_wine:
        site, licence = wine.windows_python(home), home / "LICENSE.txt"
        target = ["--python-platform", "windows", "--python-version", wine.PYTHON_VERSION]
        subprocess.run([*_INSTALL, "--target", site, *target], check=True)
        python, environment = ["wine", str(home / "python.exe")], wine.environment()
    else:
        venv.create(home)
        paths = sysconfig.get_paths("venv", {"base": str(home), "platbase": str(home)})
        python, environment = [str(Path(paths["scripts"], "python"))], dict(os.environ)
        subprocess.run([*_INSTALL, "--python", home], check=True)
        folders = (sys.base_prefix, sysconfig.get_path("stdlib"))
        site = Path(paths["purelib"])
        licence = next(p for folder in folders if (p := Path(folder, "LICENSE.txt")).exists())
    draw_icon(work / "icon.ico")
    (work / "version.txt").write_text(version_details())
    spec = os.path.relpath(FILES / "prepshot-xl.spec", work)
    options = ["--log-level", "WARN", "--workpath", ".", "--distpath", "out"]
    # Wine's Python cannot start on a closed or redirected standard stream unless it is a pipe.
    done = subprocess.run(
        [*python, "-m", "PyInstaller", *options, spec],
        cwd=work,
        env=environment,
        input=b"",
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        check=False,
    )
    if done.returncode:
        sys.exit(done.stdout.decode(errors="replace"))
    folder = work / "out" / "prepshot-xl"
    for name in ("blank.xlsm", "example.xlsm"):
        shutil.copy(ROOT / "templates" / name, folder / name.capitalize())
    new(folder / "Tiny example.xlsm", tiny=True)
    for name, text in (
        ("Quick start.txt", (FILES / "Quick start.txt").read_text()),
        ("Third-party notices.txt", third_party_notices(site, licence)),
    ):
        (folder / name).write_text(text, encoding="utf-8-sig", newline="\r\n")
    if system == "windows":  # cmd.exe would take a byte order mark for part of the first command
        script = (FILES / "Self-test.cmd").read_text()
        (folder / "Self-test.cmd").write_text(script, encoding="ascii", newline="\r\n")
    return zip_folder(folder, ROOT / "dist" / f"prepshot-xl-{__version__}-{system}.zip")


def zip_folder(folder: Path, path: Path) -> Path:
    path.parent.mkdir(exist_ok=True)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=9) as archive:
        for file in sorted(folder.rglob("*")):
            if file.is_file():
                archive.write(file, file.relative_to(folder.parent))
    return path


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--wine", action="store_true", help="build for Windows, on Linux")
    made = build(parser.parse_args().wine)
    print(f"Wrote {made.relative_to(ROOT)} ({made.stat().st_size / 1e6:.1f} MB)")
