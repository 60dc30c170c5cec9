name: Windows bundle

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  bundle:
    runs-on: windows-latest
    timeout-minutes: 30
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Build
        run: python build/dev.py bundle
      - name: Smoke-test the zip
        run: PREPSHOT_BUNDLE=$(ls dist/*-windows.zip) python build/dev.py test tests/test_bundle.py
      - uses: actions/upload-artifact@v4
        with:
          name: prepshot-xl-windows
          path: dist/*-windows.zip
          if-no-files-found: error
