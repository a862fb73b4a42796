name: Test and package

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # A Linux bundle needs a glibc as new as its builder's, so it is built on Debian 12, not on the runner.
          - { os: ubuntu-latest, container: "python:3.11-bookworm", program: reefgui }
          - { os: windows-latest, container: "", program: reefgui-cli.exe }
          - { os: macos-latest, container: "", program: ReefGUI.app/Contents/MacOS/reefgui }
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        if: runner.os != 'Linux'
        with:
          python-version: "3.11"
      - run: python dev.py lint
        if: runner.os == 'Linux'
      - run: python dev.py test
      # A failed test fails the job, but leaves a bundle to look into.
      - run: |
          python dev.py package
          dist/ReefGUI/${{ matrix.program }} selfcheck --screenshots screenshots
        if: ${{ !cancelled() }}
        env:
          # Otherwise a bad signature is only a warning, and a Mac then calls the app damaged.
          PYINSTALLER_STRICT_BUNDLE_CODESIGN_ERROR: "1"
          PYINSTALLER_VERIFY_BUNDLE_SIGNATURE: "1"
      - uses: actions/upload-artifact@v6
        if: ${{ !cancelled() }}
        with:
          name: ReefGUI-${{ runner.os }}
          path: |
            dist/*.zip
            dist/*.tar.xz
            screenshots
