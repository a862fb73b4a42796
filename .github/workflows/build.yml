name: Test and package

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:
  # A library's new release can break a plain pip install while nothing here changes.
  schedule:
    - cron: "17 5 * * 1"

permissions:
  contents: read

jobs:
  unpinned:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.14"
      - run: python dev.py unpinned

  build:
    if: github.event_name != 'schedule'
    strategy:
      fail-fast: false
      matrix:
        include:
          # Each is built and tested on the oldest system that it is promised for, where there is such a runner.
          - { os: ubuntu-latest, container: "ubuntu:22.04", program: reefgui, window: reefgui }
          - { os: windows-latest, container: "", program: reefgui-cli.exe, window: ReefGUI.exe }
          - os: macos-15
            container: ""
            program: ReefGUI.app/Contents/MacOS/reefgui
            window: ReefGUI.app/Contents/MacOS/reefgui
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    timeout-minutes: 90
    defaults:
      run:
        shell: bash
    steps:
      - name: Give the bare container what packaging needs
        if: runner.os == 'Linux'
        run: apt-get update -qq && apt-get install -y --no-install-recommends binutils ca-certificates git
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python dev.py ${{ runner.os == 'Linux' && 'check' || 'test' }}
      - name: Take in the certificate, if one is supplied
        if: github.event_name != 'pull_request' && runner.os != 'Linux'
        env:
          CERTIFICATE: ${{ secrets[format('{0}_CERTIFICATE', runner.os)] }}
          PASSWORD: ${{ secrets[format('{0}_CERTIFICATE_PASSWORD', runner.os)] }}
          IDENTITY: ${{ secrets.APPLE_SIGNING_IDENTITY }}
        run: |
          [ -n "$CERTIFICATE" ] || exit 0
          file="$RUNNER_TEMP/certificate.p12"
          echo "$CERTIFICATE" | tr -d '\r' | base64 --decode > "$file"
          if [ "$RUNNER_OS" = Windows ]; then
            echo "WINDOWS_CERTIFICATE_FILE=$file" >> "$GITHUB_ENV"
          else
            : "${IDENTITY:?The secret APPLE_SIGNING_IDENTITY must name the certificate.}"
            keychain="$RUNNER_TEMP/signing.keychain-db"
            security create-keychain -p "$PASSWORD" "$keychain"
            security set-keychain-settings -lut 7200 "$keychain"
            security unlock-keychain -p "$PASSWORD" "$keychain"
            security import "$file" -P "$PASSWORD" -A -t cert -f pkcs12 -k "$keychain"
            security set-key-partition-list -S apple-tool:,apple: -k "$PASSWORD" "$keychain"
            security list-keychain -d user -s "$keychain"
            echo "APPLE_SIGNING_IDENTITY=$IDENTITY" >> "$GITHUB_ENV"
          fi
      # A failed test fails the job, but leaves a bundle to look into.
      - run: python dev.py package --release
        id: package
        if: ${{ !cancelled() }}
        env:
          # Otherwise a bad signature is only a warning, and a Mac then calls the app damaged.
          PYINSTALLER_STRICT_BUNDLE_CODESIGN_ERROR: "1"
          PYINSTALLER_VERIFY_BUNDLE_SIGNATURE: "1"
          WINDOWS_CERTIFICATE_PASSWORD: ${{ github.event_name != 'pull_request' && secrets.WINDOWS_CERTIFICATE_PASSWORD || '' }}
          APPLE_ID: ${{ github.event_name != 'pull_request' && secrets.APPLE_ID || '' }}
          APPLE_TEAM_ID: ${{ github.event_name != 'pull_request' && secrets.APPLE_TEAM_ID || '' }}
          APPLE_PASSWORD: ${{ github.event_name != 'pull_request' && secrets.APPLE_PASSWORD || '' }}
      - run: dist/ReefGUI/${{ matrix.program }} selfcheck --screenshots screenshots
        if: ${{ !cancelled() && steps.package.outcome == 'success' }}
      - name: Start the window's own program
        if: ${{ !cancelled() && steps.package.outcome == 'success' }}
        run: |
          [ "$RUNNER_OS" != Linux ] || export QT_QPA_PLATFORM=offscreen
          python packaging/starts.py dist/ReefGUI/${{ matrix.window }}
      - uses: actions/upload-artifact@v7
        if: ${{ !cancelled() }}
        with:
          name: ReefGUI-${{ runner.os }}
          path: |
            dist/*.zip
            dist/*.tar.xz
            screenshots

  newest-mac:
    needs: build
    runs-on: macos-latest
    timeout-minutes: 20
    steps:
      - uses: actions/download-artifact@v8
        with:
          name: ReefGUI-macOS
      - run: ditto -x -k dist/*.zip . && ReefGUI/ReefGUI.app/Contents/MacOS/reefgui selfcheck --quick

  release:
    if: startsWith(github.ref, 'refs/tags/')
    needs: [build, newest-mac]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          merge-multiple: true
      - run: |
          # An archive is named after the app's version, which the tag must match.
          ls dist/reefgui-"${GITHUB_REF_NAME#v}"-*
          gh release view "$GITHUB_REF_NAME" ||
            gh release create "$GITHUB_REF_NAME" --verify-tag --notes "Open START HERE in the archive."
          gh release upload "$GITHUB_REF_NAME" dist/* --clobber
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
