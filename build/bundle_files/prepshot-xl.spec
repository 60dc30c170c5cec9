# PyInstaller's recipe. build/bundle.py puts the icon and version details in the working folder.
import importlib.util
import json
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules

ROOT = Path(SPECPATH).parent.parent
WORK = Path(workpath).parent
SITE = Path(importlib.util.find_spec("highspy").origin).parent.parent
sys.path.insert(0, str(ROOT))
from prepshot_xl._runs.identity import RECORD, identity

# Finished runs are matched by the source and the libraries' versions, which the bundle lacks.
(WORK / RECORD.name).write_text(json.dumps(identity()), encoding="utf-8")

analysis = Analysis(
    [str(Path(SPECPATH, "entry.py"))],
    pathex=[str(ROOT)],
    datas=[
        (str(ROOT / "templates" / name), "prepshot_xl/_templates")
        for name in ("blank.xlsm", "example.xlsm", "ribbon.xml")
    ] + [(str(WORK / RECORD.name), "prepshot_xl/_runs")]
    + [(str(SITE / "pptx" / "templates" / "default.pptx"), "pptx/templates")],
    hiddenimports=[*collect_submodules("prepshot_xl"), "highspy", "highspy_extras", "win32timezone"],
    excludes=[
        "xlwings.pro", "xlwings.xlwingslib", "xlwings.rest", "xlwings.server", "tkinter",
        "setuptools", "pkg_resources", "PyInstaller", "pythonwin", "win32ui", "sqlite3",
        "lxml.objectify", "lxml.html", "lxml.isoschematron", "distributed",
        # python-pptx imports Pillow, but a briefing has no pictures and measures no fonts.
        "PIL._avif", "PIL._webp", "PIL._imagingft", "PIL._imagingcms", "PIL._imagingtk",
        "PIL._imagingmath", "PIL._imagingmorph", "PIL.ImageTk", "PIL.ImageQt",
    ],
)
analysis.datas = [
    entry for entry in analysis.datas
    if not {"datasets", "tests"} & set(Path(entry[0]).parts)
    and Path(entry[0]).suffix not in (".pyx", ".pxd", ".tp", ".lib", ".a", ".cpp", ".h")
]
# HiGHS loads its interior-point solver by hand, and PyInstaller takes a DLL of the same name from
# another package in place of highspy's own: so these folders go in whole.
for folder in SITE.glob("highspy*"):
    for path in folder.rglob("*"):
        if path.suffix in (".dll", ".pyd") or ".so" in path.suffixes:
            name = str(path.relative_to(SITE))
            if name not in {entry[0] for entry in analysis.binaries}:
                analysis.binaries.append((name, str(path), "BINARY"))
# That solver needs the C++ runtime under its plain name, which Windows itself does not ship.
for runtime in SITE.glob("highspy.libs/msvcp140-*.dll"):
    analysis.binaries.append((str(Path("highspy_extras", "msvcp140.dll")), str(runtime), "BINARY"))

details = {}
if sys.platform == "win32":
    details = {"icon": str(WORK / "icon.ico"), "version": str(WORK / "version.txt")}
    # It makes UTF-8 the code page. Without that, HiGHS cannot load its interior-point solver from
    # a folder with an accent in its path.
    details["manifest"] = str(Path(SPECPATH, "manifest.xml"))
program = EXE(
    PYZ(analysis.pure), analysis.scripts, exclude_binaries=True, name="prepshot-xl",
    console=True, upx=False, **details,
)
COLLECT(program, analysis.binaries, analysis.datas, name="prepshot-xl", upx=False)
