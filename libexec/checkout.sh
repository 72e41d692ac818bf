# shellcheck shell=sh
# What the scripts of a checkout share. The script that reads this file has set weft_root.
: "${weft_root:?}"

# Runs find, with the given expression, over everything that an installation is made from.
weft_find_sources() {
    find "$weft_root"/pom.xml "$weft_root"/proto/pom.xml "$weft_root"/cli/pom.xml "$weft_root"/libexec \
        "$weft_root"/compiler/pom.xml "$weft_root"/compiler/*/pom.xml "$weft_root"/compiler/*/src/main \
        "$weft_root"/services/pom.xml "$weft_root"/services/*/pom.xml "$weft_root"/services/*/src/main \
        "$weft_root"/proto/src/main "$weft_root"/cli/src/main "$@"
}

# Prints the name of the installation that these sources make: a hash of their names and contents.
weft_source_id() {
    weft_find_sources -type f -print0 | LC_ALL=C sort -z | xargs -0 sha256sum -z |
        cut -z -c "1-66,$((67 + $(printf %s "$weft_root" | wc -c)))-" | sha256sum | cut -c1-16
}

# Sets weft_installation to an installation that is up to date and holds the named part (standalone or gateway),
# building it if need be. A folder counts as a source too, so a removed file is noticed.
weft_ensure_built() {
    weft_installation=${WEFT_INSTALLATION:-$weft_root/target/installations/current}
    [ -z "${WEFT_INSTALLATION:-}" ] || return 0
    if [ ! -d "$weft_installation/$1" ] ||
        [ -n "$(weft_find_sources -newer "$weft_installation/checked" -print -quit 2>&1)" ]; then
        "$weft_root/libexec/build" "$1" </dev/null >&2 || exit 4
    fi
}
