# For a tag such as v0.2.0, builds a wheel and a binary for each system, and a source package. They are
# attached to a draft release, and nothing goes to a registry.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04, target: x86_64-unknown-linux-musl }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-musl }
          - { os: macos-15, target: aarch64-apple-darwin }
          - { os: windows-2025, target: x86_64-pc-windows-msvc, extension: .exe }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    env:
      TARGET: ${{ matrix.target }}
      EXTENSION: ${{ matrix.extension }}
    steps:
      - name: Keep the line ends, since results are compared byte for byte
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: rustup update stable && rustup target add "$TARGET"
      - name: The wheel, for glibc 2.17
        if: runner.os == 'Linux'
        run: scripts/build-wheel
      - name: The wheel
        if: runner.os != 'Linux'
        run: pip install maturin && maturin build --release --locked --strip --out dist
      - name: The source package
        if: matrix.os == 'ubuntu-24.04'
        run: pip install maturin && maturin sdist --out dist
      - name: The binary
        run: |
          cargo build --release --locked --package ratiolab --target "$TARGET"
          cp "target/$TARGET/release/ratiolab$EXTENSION" "dist/ratiolab-$TARGET$EXTENSION"
      - name: Both reproduce the paper
        run: |
          pip install dist/*.whl
          ratiolab run experiments/paper.toml --out "$RUNNER_TEMP/wheel"
          "dist/ratiolab-$TARGET$EXTENSION" run experiments/paper.toml --out "$RUNNER_TEMP/binary"
          diff results/paper/results.csv "$RUNNER_TEMP/wheel/results.csv"
          diff results/paper/results.csv "$RUNNER_TEMP/binary/results.csv"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: dist/

  draft:
    needs: build
    if: github.ref_type == 'tag'
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v5
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
