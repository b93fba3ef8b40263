#!/bin/sh
# Installs what Qt, OpenGL and Xvfb need on Debian or Ubuntu. Without the rights to, it prints
# the line to run, and lets the caller go on: commands without a window need none of this.
set -eu
command -v dpkg-query >/dev/null && command -v apt-get >/dev/null || exit 0

wanted="xvfb xauth libgl1 libegl1 libopengl0 libgl1-mesa-dri libglx-mesa0 libglib2.0-0 libdbus-1-3
  libfontconfig1 fonts-dejavu-core libxkbcommon-x11-0 libx11-xcb1 libxcb-cursor0 libxcb-icccm4
  libxcb-image0 libxcb-keysyms1 libxcb-randr0 libxcb-render-util0 libxcb-shape0 libxcb-xinerama0"
"${PYTHON:-python3}" -c 'import ensurepip' 2>/dev/null || wanted="$wanted python3-venv"

installed() {
  dpkg-query -W -f '${Status}\n' "$1" 2>/dev/null | grep -q 'ok installed'
}

missing=""
for package in $wanted; do
  # Newer releases have renamed some libraries with the suffix t64.
  installed "$package" || installed "${package}t64" || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

if [ "$(id -u)" = 0 ]; then
  as_root="env"
elif sudo -n true 2>/dev/null; then
  as_root="sudo env"
else
  echo "The window needs system libraries. To install them, run:" >&2
  echo "  sudo apt-get update && sudo apt-get install -y$missing" >&2
  exit 0
fi
$as_root apt-get update -qq
$as_root DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
