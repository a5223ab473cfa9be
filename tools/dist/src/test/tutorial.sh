#!/bin/sh
# Runs the tutorial's "sh" blocks against a running server, and looks for its "text" blocks in what
# they print. Run it in a checkout or an unpacked archive, as the tutorial says.
set -eu
blocks() { awk -v kind="$1" '/^```/ { inside = $0 == "```" kind; next } inside' docs/tutorial.md; }

export PATH="$PWD/bin:$PWD:$PATH"
printed=$(sh -euc "$(blocks sh)")
printf '%s\n' "$printed"
blocks text | while IFS= read -r line; do
  case $printed in *"$line"*) ;; *) echo "The tutorial shows, and no command printed: $line" >&2 && exit 1 ;; esac
done
