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
          # A Linux bundle runs only where glibc is at least as new as on the machine that built it.
          - { os: ubuntu-22.04, program: dist/ReefGUI/reefgui }
          - { os: windows-latest, program: dist/ReefGUI/reefgui-cli.exe }
          - { os: macos-latest, program: dist/ReefGUI/ReefGUI.app/Contents/MacOS/reefgui }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    env:
      PYTHONUTF8: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python dev.py lint
        if: runner.os == 'Linux'
      - run: python dev.py test
      - run: python dev.py package
      - run: ${{ matrix.program }} selfcheck --screenshots screenshots
      - uses: actions/upload-artifact@v4
        with:
          name: ReefGUI-${{ runner.os }}
          path: |
            dist/*.zip
            dist/*.tar.xz
            screenshots
