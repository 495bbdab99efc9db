#!/usr/bin/env bash
# usage: package_test.sh (installed | fetched) SOURCE_DIR BINARY_DIR
# Takes qqc into a user's project outside the checkout, and runs the main job there: its ctest fails
# on a bug, records it, and passes after the fix. The project's own compiler is GCC.
set -euo pipefail
route=$1 source_dir=$2 binary_dir=$3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export XDG_CACHE_HOME=$work/cache
cd "$work"

fail() { echo "FAILED: $*" >&2; exit 1; }

# usage: expect STATUS COMMAND...
expect() {
  local status=0
  "${@:2}" >output 2>&1 || status=$?
  ((status == $1)) || { cat output; fail "status $status, not $1, from ${*:2}"; }
}

printed() { grep -qF -- "$1" output || { cat output; fail "expected to see: $1"; }; }

# usage: write_tickets BODY
write_tickets() {
  cat >project/include/tickets.h <<END
#include <atomic>
struct Tickets {
  std::atomic<long> next{FIRST_TICKET};
  long Increment() { $1 }
};
END
}

# usage: write_project HOW_TO_GET_QQC
write_project() {
  mkdir -p project/include
  write_tickets 'const long ticket = next; next = ticket + 1; return ticket;'
  cat >project/tickets_target.cc <<'END'
#include <qqc/qqc.h>
#include "tickets.h"
QQC_TARGET(tickets, Tickets, qqc::Counter).Claims(qqc::kLinearizable);
END
  cat >project/libraries.cc <<'END'
#include "checkers/check.h"
#include "checkers/formats/history_file.h"
#include "structures/n_counter.h"
int main() {
  qqc::NCounter<2> counter;
  const auto file = qqc::ParseHistoryFile("[2 1 0 2]", "text", {.spec = qqc::SpecKind::kCounter});
  const auto holds = [&](qqc::Condition condition) {
    return qqc::Check(file->history, file->spec, condition).verdict == qqc::Verdict::kYes;
  };
  return counter.Increment() != 0 || !holds(qqc::Condition::kQqc) ||
         holds(qqc::Condition::kLinearizable);
}
END
  cat >project/CMakeLists.txt <<END
cmake_minimum_required(VERSION 3.25)
project(user LANGUAGES CXX)
enable_testing()
$1
add_library(tickets INTERFACE)
target_include_directories(tickets INTERFACE include)
target_compile_definitions(tickets INTERFACE FIRST_TICKET=0)
qqc_add_target(tickets_target tickets_target.cc LIBRARIES tickets OPTIONS --runs 2000 TIME 60s)
add_executable(libraries libraries.cc)
target_link_libraries(libraries PRIVATE qqc::checkers qqc::formats qqc::structures)
file(GENERATE OUTPUT qqc_path CONTENT "\$<TARGET_FILE:qqc::qqc>")
END
}

# usage: run_main_job CMAKE_OPTION...
run_main_job() {
  expect 0 cmake -S project -B build -G Ninja -DCMAKE_CXX_COMPILER=g++ "$@"
  expect 0 cmake --build build
  expect 0 build/libraries
  local qqc
  qqc=$(<build/qqc_path)
  expect 8 ctest --test-dir build --output-on-failure
  printed "tickets is not linearizable"
  expect 0 "$qqc" replay project/corpus --verify

  write_tickets 'return next++;'
  expect 0 cmake --build build
  expect 0 ctest --test-dir build --output-on-failure
  expect 0 "$qqc" replay project/corpus
  printed fixed
  expect 0 "$qqc" fuzz project/tickets_target.cc --runs 200 -- -Iproject/include -DFIRST_TICKET=0
}

installed() {
  expect 0 cmake --install "$binary_dir" --prefix "$work/prefix"
  expect 0 cpack --config "$binary_dir/CPackConfig.cmake" -B "$work/package" \
    -D CPACK_DEBIAN_COMPRESSION_TYPE=none
  expect 0 dpkg-deb --extract package/*.deb unpacked
  diff <(cd prefix && find . | sort) <(cd unpacked/usr && find . | sort)
  mv unpacked/usr "moved prefix"
  ! grep -rF "$source_dir" "moved prefix/lib/cmake" || fail "the package refers to the checkout"

  expect 0 ldd "moved prefix/lib/qqc/fuzz/n_counter"
  printed "$work/moved prefix/lib/qqc"
  ln -s "moved prefix/bin/qqc" linked
  expect 1 ./linked fuzz n_counter --condition lin
  expect 0 ./linked replay corpus --verify

  write_project 'find_package(qqc 0.1 REQUIRED)'
  run_main_job "-DCMAKE_PREFIX_PATH=$work/moved prefix"
}

fetched() {
  # A repository of the working tree, so that changes are tested before they are committed.
  mkdir repository
  cp -r "$source_dir"/{CMakeLists.txt,checkers,cmake,fuzz,harness,structures} repository
  expect 0 git -C repository init --initial-branch main
  expect 0 git -C repository add .
  expect 0 git -C repository -c user.name=test -c user.email=test@localhost commit -m qqc
  write_project "include(FetchContent)
FetchContent_Declare(qqc GIT_REPOSITORY file://$work/repository GIT_TAG main)
FetchContent_MakeAvailable(qqc)"
  # Optimizing would take most of the time. Without unity, this build also finds what that hides,
  # such as a missing include.
  run_main_job "-DQQC_HARNESS_CMAKE_ARGS=-DCMAKE_BUILD_TYPE=None;-DQQC_UNITY_BUILD=OFF"
  grep -q '"file": ' build/_deps/qqc-build/harness/compile_commands.json
  ! grep '"file": .*/Unity/' build/_deps/qqc-build/harness/compile_commands.json ||
    fail "these ignore QQC_UNITY_BUILD"
}

"$route"
