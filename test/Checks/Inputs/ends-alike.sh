#!/bin/bash
# ends-alike.sh A.pal B.pal OPTION...: prints what both print, and their first message.
outcome() {
  { pisa-sim "$@" 2>&1 >&3 | sed -n 1p; } 3>&1
}
first=$(outcome "$1" "${@:3}")
second=$(outcome "$2" "${@:3}")
[[ $first == "$second" ]] && echo "$first"
