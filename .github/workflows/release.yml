# Builds the downloads for a tag such as v0.2.0, tries each on its own system, and drafts a release with them.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      matrix:
        include:
          # The oldest runner, since a program needs a C library as new as the one it was built with.
          - { system: linux, runner: ubuntu-22.04, build: packaging/archive && packaging/deb }
          - { system: windows, runner: ubuntu-24.04, build: packaging/windows }
          - { system: macos, runner: macos-15, build: packaging/archive }
    runs-on: ${{ matrix.runner }}
    env:
      RUSTUP_TOOLCHAIN: "1.95"
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - run: ${{ matrix.build }}
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.system }}
          path: target/relnet[-_]*
          if-no-files-found: error

  try:
    needs: build
    strategy:
      matrix:
        include:
          - { system: linux, runner: ubuntu-latest, unpack: tar -xzf ./*.tar.gz, program: relnet }
          - { system: windows, runner: windows-latest, unpack: unzip -q ./*.zip, program: relnet.exe }
          - { system: macos, runner: macos-15, unpack: tar -xzf ./*.tar.gz, program: relnet }
    runs-on: ${{ matrix.runner }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: ${{ matrix.system }}
      - run: ${{ matrix.unpack }}
      - name: Solve an example and check its plan
        run: |
          cd relnet-*/
          ./${{ matrix.program }} solve scenarios/ukraine.ron --out plan.ron --out report.pdf
          ./${{ matrix.program }} verify plan.ron

  release:
    needs: try
    if: github.ref_type == 'tag'
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: sha256sum relnet* >SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --title "Relnet $GITHUB_REF_NAME" relnet* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
