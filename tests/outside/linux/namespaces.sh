# shellcheck shell=bash
# The mesh of farms.json. Each router is a namespace, and "world" stands for the internet behind the gate.
#
#                  mill
#                /      \
#   world -- gate ------ farm
#                \      /
#                  barn
#
# Each link passes a bridge in this namespace, so that it can die as a radio link does: with both devices still up.

routers=(gate mill barn farm)
declare -A number=([gate]=1 [mill]=2 [barn]=3 [farm]=4)
declare -A ipv4=([world]=192.0.2.2) ipv6=([world]=2001:db8::2)

at() { ip netns exec "$@"; }

add_namespace() {
  ip netns add "$1"
  ip -n "$1" link set dev lo up
  at "$1" tee /proc/sys/net/{ipv4/ip_forward,ipv6/conf/all/forwarding} <<<1 >/dev/null
  at "$1" tee /proc/sys/net/{ipv4/conf/{all,default}/rp_filter,ipv6/conf/default/accept_dad} <<<0 >/dev/null
}

add_end() {
  local node=$1 other=$2 bridge=$3
  ip link add name "$node-$other" type veth peer name "to-$other" netns "$node"
  ip link set dev "$node-$other" master "$bridge" up
  ip -n "$node" link set dev "to-$other" addrgenmode none up
  [[ $node != world ]] || return 0
  ip -n "$node" address add "fe80::${number[$node]}/64" dev "to-$other"
  ip -n "$node" address add "${ipv4[$node]}/32" dev "to-$other"
  ip -n "$node" address add "${ipv6[$node]}/128" dev "to-$other" noprefixroute
}

add_link() {
  ip link add name "$1+$2" up type bridge mcast_snooping 0
  add_end "$1" "$2" "$1+$2"
  add_end "$2" "$1" "$1+$2"
}

# babeld takes half a minute to notice a device that was not ready when it started.
is_up() { ip -n "$1" -json link show type veth | jq -e 'all(.operstate == "UP")'; }

start_babeld() {
  local devices
  mapfile -t devices < <(ip -n "$1" -json link | jq -r '.[].ifname | select(startswith("to-") and . != "to-world")')
  at "$1" babeld -D -I "/run/$1.pid" -S "/run/$1.state" -L "$PWD/$1.log" -c /dev/null -r -H 1 -M 0 \
    -C 'default type wired' -C 'redistribute proto 4 allow' "${devices[@]}"
}

build_mesh() {
  local node
  mount -t tmpfs run /run
  add_namespace world
  for node in "${routers[@]}"; do
    add_namespace "$node"
    ipv4[$node]=10.9.${number[$node]}.1 ipv6[$node]=fd09:${number[$node]}::1
  done
  add_link gate farm
  add_link gate mill
  add_link mill farm
  add_link gate barn
  add_link barn farm

  add_link gate world
  ip -n world address add "${ipv4[world]}/32" dev to-gate
  ip -n world address add "${ipv6[world]}/64" dev to-gate
  ip -n world route add default via "${ipv4[gate]}" dev to-gate onlink
  ip -n world route add default via fe80::1 dev to-gate
  ip -n gate route add default via "${ipv4[world]}" dev to-world onlink proto static
  ip -n gate route add default via "${ipv6[world]}" dev to-world onlink proto static
}

cut_link() { ip link set dev "$1-$2" nomaster; }

# Prints "SENDER-RECEIVER BYTES" for each direction of each link of the mesh.
bytes_sent() {
  ip -json -stats link show type veth |
    jq -r '.[] | select(.ifname | contains("world") | not) | "\(.ifname) \(.stats64.rx.bytes)"' | LC_ALL=C sort
}

# Prints all that a script may change on the given routers. babeld's own routes come and go, so they are left out.
settings() {
  local node family device
  for node; do
    for family in -4 -6; do
      ip -n "$node" "$family" rule
      ip -n "$node" "$family" route show table all | sed '/proto babel/d' | sort
    done
    tc -n "$node" qdisc | sed -E 's/ (direct_packets_stat|refcnt) [0-9]+//g'
    for device in $(tc -n "$node" qdisc | awk '$2 == "htb" { print $5 }'); do
      tc -n "$node" class show dev "$device"
      tc -n "$node" filter show dev "$device"
    done
  done
}
