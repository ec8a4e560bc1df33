# shellcheck shell=sh
# The entries of a plan. What stands before " = " names the thing, and is all that undoing it takes.
#   route FAMILY TABLE NETWORK = NEXT-HOP DEVICE, or = throw
#   rule FAMILY ARGUMENTS
#   qdisc DEVICE
#   class DEVICE ID = BITS-PER-SECOND BURST-BYTES QUEUE-PACKETS
#   filter DEVICE STAGE PROTOCOL CLASS MATCHES
#   channel PLAN-CHANNEL [DEVICE], which is only shown
#   radio DEVICE = 802.11-CHANNEL, which is set

set -euf
export LC_ALL=C PATH="$PATH:/usr/sbin:/sbin"
handle=6d65

# Routes belong to a network namespace, and so does the record of them. A reboot clears both.
state=${MESH_RUN_DIR:-/var/run}/mesh-plan-$(readlink /proc/self/ns/net | tr -cd 0-9)

fail() {
  echo "error: $*" >&2
  exit 1
}

# Passes on the lines that start with the given words, without those words.
only() { awk -v start="$* " 'index($0, start) == 1 { print substr($0, length(start) + 1) }'; }

names() { plan | awk '/^(route|rule|qdisc|class|radio) / { sub(/ = .*/, ""); print }'; }

# The lock is a link to its holder's process id, so that one left by a dead process can be broken.
lock() {
  read -r self _ </proc/self/stat
  misses=0
  until ln -s "$self" "$state.lock" 2>/dev/null; do
    if ! holder=$(readlink "$state.lock"); then
      [ $((misses += 1)) -lt 5 ] || fail "cannot write to ${state%/*}; run this as root"
    elif [ -d "/proc/$holder" ]; then
      sleep 1
    elif [ "$(readlink "$state.lock")" = "$holder" ]; then
      unlock
    fi
  done
}

unlock() { rm -f "$state.lock"; }

# Prints the handle of a device's root qdisc. The kernel's default has 0.
root_of() { tc qdisc show dev "$1" | awk '$4 == "root" { sub(/:/, "", $3); print $3 }'; }

check() {
  command -v ip >/dev/null || fail "this needs ip, from iproute2; nothing was changed"
  { plan | only route | awk '{ print $6 }' && plan | only qdisc && plan | only radio; } |
    awk 'NF && !seen[$1]++ { print $1 }' | while read -r device; do
    ip link show dev "$device" | grep -q '[<,]UP[,>]' || fail "$device is missing or down; nothing was changed"
  done
  plan | only qdisc | while read -r device; do
    command -v tc >/dev/null || fail "limits need tc; nothing was changed"
    case $(root_of "$device") in
      '' | 0 | "$handle") ;;
      *) fail "$device has a root qdisc that could not be put back; nothing was changed." \
        "To give it up: tc qdisc del dev $device root" ;;
    esac
  done
  [ -z "$(plan | only radio)" ] || command -v iw >/dev/null || fail "retuning needs iw; nothing was changed"
}

# Takes a table, a network, a next hop and a device.
add_ipv6_route() {
  [ -z "$(ip -6 route show table "$1" exact "$2" via "$3" dev "$4" 2>/dev/null)" ] || return 0
  ! ip -6 route replace "$2" via "$3" dev "$4" onlink table "$1" 2>/dev/null || return 0

  # IPv6 refuses "onlink" while the daemon reaches the neighbour by another device. Show it the way instead.
  ip -6 route replace "$3" dev "$4" metric 1 table "$1"
  ip -6 route replace "$2" via "$3" dev "$4" table "$1" && status=0 || status=$?
  ip -6 route del "$3" dev "$4" metric 1 table "$1"
  return "$status"
}

add_routes() {
  plan | only route | while read -r family table network _ hop device; do
    case $family$hop in
      *throw) ip "$family" route replace throw "$network" table "$table" ;;
      -4*:*) ip -4 route replace "$network" via inet6 "$hop" dev "$device" onlink table "$table" ;;
      -4*) ip -4 route replace "$network" via "$hop" dev "$device" onlink table "$table" ;;
      *) add_ipv6_route "$table" "$network" "$hop" "$device" ;;
    esac
  done
  plan | only rule | while read -r family rule; do
    # shellcheck disable=SC2086 # A rule is several words.
    answer=$(ip "$family" rule add $rule 2>&1) || case $answer in
      *'File exists'*) ;;
      *) fail "ip $family rule add $rule: $answer" ;;
    esac
  done
}

drop_filters() {
  for stage in 1 2 3 4 5 6 7 8; do tc filter del dev "$1" parent "$handle:" pref "$2$stage" 2>/dev/null || :; done
}

# Filters cannot be changed in place, so a new set goes in beside the old one, at priorities 11-18 or 21-28.
add_filters() {
  wanted=$(plan | only filter "$1")
  [ "$wanted" != "$(cat "$state/filters-$1" 2>/dev/null)" ] || return 0
  rm -f "$state/filters-$1"
  if tc filter show dev "$1" | grep -q ' pref 1[1-8] '; then new=2 old=1; else new=1 old=2; fi
  drop_filters "$1" "$new"
  echo "$wanted" | while read -r stage protocol class matches; do
    echo "filter add dev $1 parent $handle: pref $new$stage protocol $protocol u32 $matches flowid $handle:$class"
  done | tc -batch -
  echo "$old" >"$state/old-filters-$1"
  echo "$wanted" >"$state/filters-$1"
}

drop_old_filters() {
  plan | only qdisc | while read -r device; do
    [ ! -e "$state/old-filters-$device" ] || drop_filters "$device" "$(cat "$state/old-filters-$device")"
    rm -f "$state/old-filters-$device"
  done
}

add_limits() {
  plan | only qdisc | while read -r device; do
    if [ "$(root_of "$device")" != "$handle" ]; then
      rm -f "$state/filters-$device"
      tc qdisc replace dev "$device" root handle "$handle:" htb default 0
    fi
    plan | only class "$device" | while read -r class _ rate burst queue; do
      tc class replace dev "$device" parent "$handle:" classid "$handle:$class" \
        htb rate "${rate}bit" burst "$burst" cburst "$burst" quantum 1514
      tc qdisc replace dev "$device" parent "$handle:$class" pfifo limit "$queue"
    done
    add_filters "$device"
  done
}

# Prints a radio's channel, and then the arguments of "iw set freq" that lead back to it.
tuning_of() {
  iw dev "$1" info | tr -d '(),' | awk '$1 == "channel" {
    print $2, $3, (/no HT/ ? "NOHT" : $6 == 20 ? "HT20" : $6 " " $9)
  }'
}

tune() {
  plan | only channel | while read -r channel device; do
    echo "${device:-A radio with no named device}: channel $channel of the plan (not retuned)"
  done
  plan | only radio | while read -r device _ channel; do
    tuning=$(tuning_of "$device")
    [ -n "$tuning" ] || fail "iw shows no channel for $device, so retuning it could not be undone"
    if [ "${tuning%% *}" != "$channel" ]; then
      [ -e "$state/radio-$device" ] || echo "${tuning#* }" >"$state/radio-$device"
      iw dev "$device" set channel "$channel" HT20 ||
        fail "$device refused channel $channel; set it in the router's own configuration"
    fi
    echo "$device: channel $channel"
  done
}

# These undo the named things. Some may be gone already, with their device.
undo_routes() {
  echo "$1" | only rule | while read -r family rule; do
    # shellcheck disable=SC2086 # A rule is several words.
    while ip "$family" rule del $rule 2>/dev/null; do :; done
  done
  echo "$1" | only route | while read -r family table network; do
    ip "$family" route del "$network" table "$table" 2>/dev/null ||
      ip "$family" route del throw "$network" table "$table" 2>/dev/null || :
  done
}

undo_devices() {
  echo "$1" | only qdisc | while read -r device; do
    [ "$(root_of "$device" 2>/dev/null)" != "$handle" ] || tc qdisc del dev "$device" root || :
  done
  echo "$1" | only class | while read -r device class; do
    tc class del dev "$device" classid "$handle:$class" 2>/dev/null || :
  done
  echo "$1" | only radio | while read -r device; do
    [ ! -e "$state/radio-$device" ] || xargs iw dev "$device" set freq <"$state/radio-$device" || :
    rm -f "$state/radio-$device"
  done
}

remove() {
  all=$({ names && cat "$state/installed" 2>/dev/null; } | sort -u)
  undo_routes "$all"
  undo_devices "$all"
  rm -rf "$state"
}

seconds_up() { IFS=. read -r now _ </proc/uptime; }

holds_lease() { read -r current 2>/dev/null <"$state/lease" && [ "$current" = "$token" ]; }

# Runs in the background, and needs neither this file nor the login. Any later run takes the lease, which ends it.
# Told to stop, it removes the installation, since nothing else would.
await_expiry() {
  # Redirecting the call instead would keep copies of these open, and ssh would wait for them.
  exec </dev/null >/dev/null 2>&1
  trap 'expiry=0' TERM
  while holds_lease && seconds_up && [ "$now" -le "$expiry" ]; do sleep 1 || :; done
  holds_lease || return 0
  lock
  if holds_lease; then
    remove
    logger -t mesh-plan "The lease ran out, so the plan was removed." || :
  fi
  unlock
}

install_plan() {
  check
  mkdir -p "$state"

  # The record and the timer come first, so that even a run that is killed halfway gets undone.
  trap 'remove; unlock; fail "the plan could not be installed, so none is installed now"' EXIT
  names >>"$state/installed"
  seconds_up
  token=$self-$now expiry=$((now + lease))
  echo "$token" >"$state/lease"
  if [ "$lease" -gt 0 ]; then await_expiry & fi

  # What is new goes in before what is old goes out, and a limit is there for as long as a route leads to it.
  stale=$({ names && echo -- && cat "$state/installed"; } | awk '!seen[$0]++ && old; $0 == "--" { old = 1 }')
  add_limits
  add_routes
  undo_routes "$stale"
  drop_old_filters
  undo_devices "$stale"
  tune
  names >"$state/next"
  mv "$state/next" "$state/installed"
  trap unlock EXIT
  if [ "$lease" -gt 0 ]; then echo "Installed for $lease s. Run this again to renew."; else echo Installed.; fi
}

main() {
  case $#${1-} in
    0) action=install_plan ;;
    1remove) action=remove ;;
    *) echo "usage: sh FILE [remove]" >&2 && exit 2 ;;
  esac

  # New routes may cut the very login that installs them.
  trap '' HUP
  lock
  trap unlock EXIT
  trap 'exit 1' INT TERM
  "$action"
  [ "$action" != remove ] || echo Removed.
}

main "$@"
