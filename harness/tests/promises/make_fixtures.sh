#!/usr/bin/env bash
# usage: make_fixtures.sh BUILD_DIR RELEASE_DIR
# Has the release that is built in BUILD_DIR write its files into RELEASE_DIR, which holds only the
# sources so far. README.md says which files are which. Needs jq.
set -euo pipefail
build=$(realpath "$1") release=$(realpath "$2")
sources=$(realpath "$build/$(<"$build/lib/source_dir.txt")")

fail() { echo "FAILED: $*" >&2; exit 1; }

[[ ! -e $release/outputs ]] || fail "$release has its fixtures, and they are never made again"

# Counterexamples record the working directory, so its name says nothing about this machine.
work=/tmp/qqc-$(basename "$release")
mkdir "$work"
trap 'rm -rf "$work"' EXIT
cp -r "$release" "$work/project"
cd "$work/project"
export PATH=$PWD/mocks:$build:$PATH XDG_CACHE_HOME=$work/cache

# usage: expect STATUS COMMAND...
expect() {
  local status=0
  "${@:2}" >"$work/out" 2>"$work/err" </dev/null || status=$?
  ((status == $1)) || { cat "$work/out" "$work/err"; fail "status $status, not $1, from ${*:2}"; }
}

# usage: fuzz STATUS CORPUS RUNS ARGUMENT...
fuzz() { expect "$1" qqc fuzz --corpus "$2" --runs "$3" --seed 1 --jobs 1 "${@:4}"; }

binary_of() { jq -r --arg name "$1" '.targets[] | select(.name == $name).binary' "$work/targets"; }

write_counterexamples() {
  local file
  fuzz 1 counterexamples 160000 targets.cc
  fuzz 1 counterexamples 200 tickets.cc -- -DFAULTY
  fuzz 0 counterexamples 100000 aba_stack bitonic_counter inc_dec_counter instrumented_n_stack \
    n_stack prism_tree_stack proxy_stack tag_reset_queue vyukov_queue waiting_n_stack
  fuzz 1 counterexamples 1000000 safe_stack
  expect 1 qqc explore tree_stack --max-ops 4 --max-open 2 --condition qqc --corpus counterexamples
  rm -r counterexamples/.work

  # Those whose history alone shows `qqc check` the violation.
  for file in counterexamples/*/*.json; do
    jq .history "$file" | qqc check - --spec "$(jq -r .spec "$file")" \
      --condition "$(jq -r .verdict.kind "$file")" &>/dev/null || (($? != 1)) || echo "$file"
  done >checkable.txt
}

write_histories() {
  local format
  mkdir converted
  for format in jsonl json edn jepsen-log violin fastlin csv tsv brackets; do
    qqc check histories/queue.txt --convert $format >converted/queue.$format
  done
  expect 1 qqc stress targets.cc:private_state_faulty --threads 2 --ops 2 --out stress.jsonl
}

write_campaign() {
  # Enough histories for their count to be an estimate.
  fuzz 0 campaign 30000 n_stack --strategy no-feedback
  fuzz 1 campaign 500 targets.cc:counter_faulty
  fuzz 1 campaign 500 targets.cc:counter_faulty
  fuzz 0 campaign 60 targets.cc:logged_map --strategy coverage
  fuzz 0 campaign 500 targets.cc:logged_map
  fuzz 1 campaign 200 tickets.cc -- -DFAULTY
  fuzz 0 campaign 200 tickets.cc
  expect 0 qqc report --corpus campaign --out "$work/page.html"
  grep -zoP '(?s)id="report">\K.*?(?=</script>)' "$work/page.html" | tr -d '\0' | jq -e -c '{
    targets: .overview.targets | map({key: .name, value: .effort}) | from_entries,
    findings: .views | map({key: .id, value: {status, found}}) | from_entries}' >campaign.json
}

# usage: run_input TARGET FILE...
# Adds a row to inputs.tsv for each file: what it did, and the name of its counterexample.
run_input() {
  local target=$1 binary file status
  binary=$(binary_of "$target")
  for file in "${@:2}"; do
    rm -rf "$work/run" && mkdir "$work/run" && touch "$work/run/log"
    status=0
    EXECUTIONS=$work/run/log "$binary" --target="$target" -artifact_prefix="$work/run/" "$file" \
      &>/dev/null || status=$?
    printf '%s\t%s\t%s\t%s\t%s\n' "$target" "$file" $status \
      "$(find "$work/run" -name '*.json' -printf %f)" "$(tail -n 1 "$work/run/log")"
  done >>inputs.tsv
}

# usage: write_crash FAULTY_TARGET [CORRECT_TWIN]
write_crash() {
  mkdir -p "inputs/$1"
  expect 77 "$(binary_of "$1")" --target="$1" -seed=1 -runs=100000 -artifact_prefix="inputs/$1/"
  mv inputs/"$1"/*.json from_binary
  run_input "$1" inputs/"$1"/crash-*
  [[ -z ${2:-} ]] || run_input "$2" inputs/"$1"/crash-*
}

write_inputs() {
  local binary target seed file
  { qqc list --json && qqc list targets.cc --json; } >"$work/targets"
  binary=$(binary_of logged_map)
  mkdir from_binary
  for target in counter stack queue priority_queue pool set cell map account channel roles \
    invariant spin choose timeout; do
    write_crash ${target}_faulty $target
  done
  write_crash two_consumers_faulty ring
  for target in at_once deadlock notify_one random reuse_memory use_after_free; do
    write_crash ${target}_faulty
  done

  for target in logged_map logged_test; do
    mkdir inputs/$target
    expect 0 "$binary" --target=$target -seed=1 -runs=40 inputs/$target
    run_input $target inputs/$target/*
  done
  run_input logged_map campaign/.work/logged_map/inputs/*

  # Now and then a mutation of bytes leaves another first byte than the version.
  mkdir inputs/other_first_byte
  for seed in {1..400}; do
    rm -rf "$work/run" && mkdir "$work/run"
    expect 0 "$binary" --target=logged_map -seed="$seed" -runs=12 "$work/run"
    for file in "$work"/run/*; do
      cmp -s -n 1 "$file" inputs/counter_faulty/crash-* || cp "$file" inputs/other_first_byte
    done
  done
  for target in logged_map reuse_memory_faulty private_state_faulty counter; do
    run_input $target $(find inputs/other_first_byte -type f | sort)
  done
}

check_every_flag_is_used() {
  local name flag
  for name in $(qqc --help | sed -n '/^Subcommands/,/^$/s/^  \([a-z]*\) .*/\1/p'); do
    for flag in $(qqc "$name" --help | grep -oP '^  \K--[a-z-]+'); do
      grep -qE "qqc $name( .*)? $flag( |=|$)" commands.txt || fail "commands.txt lacks $name $flag"
    done
  done
}

# usage: write_outputs FOLDER
write_outputs() {
  local line=0 status command
  mkdir "$1"
  while read -r status command; do
    ((++line))
    [[ $status == [0-9]* ]] || continue
    expect "$status" sh -c "$command"
    [[ $command == *--json* && -s $work/out ]] || continue
    sed "s|$build|BUILD|g; s|$sources|SOURCES|g" "$work/out" >"$1/$line.json"
  done <commands.txt
}

check_every_flag_is_used
write_counterexamples
write_histories
write_campaign
write_inputs
cp -r . "$work/fixtures"
write_outputs "$work/fixtures/outputs"
! grep -rlF -e "$build" -e "$sources" "$work/fixtures" || fail "these files name this machine's paths"
cp -r "$work/fixtures/." "$release"
