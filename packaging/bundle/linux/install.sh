#!/bin/sh
# Add this folder's Seisvoice to the user's menu, and open SEG-Y files and projects with it.
# With --remove, take that back. The folder itself stays where it is.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/seisvoice.desktop
icon=$data/icons/hicolor/scalable/apps/seisvoice.svg
types=$data/mime/packages/seisvoice.xml
mkdir -p "$(dirname "$entry")" "$(dirname "$icon")" "$(dirname "$types")"
rm -f "$entry" "$icon" "$types"
if [ "${1:-}" != --remove ]; then
    case $here in
        *[\"\`\$\\%]*) echo "Move this folder to a path without any of \" \` \$ \\ %." >&2; exit 1 ;;
    esac
    cat "$here/seisvoice.svg" >"$icon"
    cat "$here/seisvoice.xml" >"$types"
    { grep -v '^Exec=' "$here/seisvoice.desktop"; printf 'Exec="%s/seisvoice" %%f\n' "$here"; } >"$entry"
fi
if command -v update-mime-database >/dev/null; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database >/dev/null; then update-desktop-database "$data/applications"; fi
