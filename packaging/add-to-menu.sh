#!/bin/sh
# Adds the bundle that this file lies in to the user's application menu.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
share=${XDG_DATA_HOME:-$HOME/.local/share}
mkdir -p "$share/applications" "$share/icons/hicolor/scalable/apps"
cp "$here/icon.svg" "$share/icons/hicolor/scalable/apps/eegview.svg"
{
  grep -v '^Exec=' "$here/eegview.desktop"
  printf 'Exec="%s/eegview" %%f\n' "$here"
} > "$share/applications/eegview.desktop"
echo "eegview is in the application menu."
