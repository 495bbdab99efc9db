#include "harness/tool/launch/compiler_flags.h"

#include <catch2/catch.hpp>

namespace qqc::tool::launch {
namespace {

using Flags = std::vector<std::string>;

TEST_CASE("Flags are sorted into those of the compiler and those of the linker") {
  const SortedFlags sorted = SortFlags({"-I", "a.cc", "-DX=1", "more.cc", "old.c", "-Llib", "-l",
                                        "z", "blob.a", "-Wl,-z,relro", "-Wall"})
                                 .value();
  CHECK(sorted.compile == Flags{"-I", "a.cc", "-DX=1", "-Wall"});
  CHECK(sorted.sources == Flags{"more.cc", "old.c"});
  CHECK(sorted.link == Flags{"-Llib", "-l", "z", "blob.a", "-Wl,-z,relro"});
  CHECK(sorted.link_inputs == Flags{"blob.a", "lib/libz.a", "lib/libz.so"});
}

TEST_CASE("Flags that would undo the instrumentation are refused") {
  const std::string flag =
      GENERATE("-fno-sanitize=thread", "-fsanitize=address", "-static", "-c", "-o", "-I", "@more");
  CHECK_FALSE(SortFlags({flag}).ok());
}

TEST_CASE("Everyday flags are taken from a file") {
  CHECK(CheckStoredFlags({"-I", "my dir", "-isystem/opt/x", "-DLIST=a,b", "-DPATH=\"/x\"", "-UX",
                          "-std=c++23", "-O2", "-Wall", "-Wno-error=shadow", "-march=native",
                          "-fno-rtti", "-pthread", "-include", "config.h", "src/queue.cc", "-Llib",
                          "-lz", "-Wl,-rpath,/opt/lib"})
            .ok());
}

TEST_CASE("Flags that can load, run or write something are not taken from a file") {
  const Flags flags = GENERATE(
      Flags{"-fplugin=x.so"}, Flags{"-fpass-plugin=x.so"}, Flags{"-Xclang", "-load"},
      Flags{"-mllvm", "-load=x.so"}, Flags{"-mllvm=-load=x.so"}, Flags{"-Btools"},
      Flags{"-fuse-ld=x"}, Flags{"--ld-path=x"}, Flags{"--config=x.cfg"}, Flags{"@more"},
      Flags{"-I", "@more"}, Flags{"-Wl,--plugin=x.so"}, Flags{"-Wl,-rpath,x,--plugin=x.so"},
      Flags{"-Wp,-load,x.so"}, Flags{"-Xlinker", "x"}, Flags{"-MFx"}, Flags{"-ftime-trace=x"},
      Flags{"-include-pch", "x"}, Flags{"script.ld"}, Flags{""});
  CAPTURE(flags);
  CHECK(absl::IsPermissionDenied(CheckStoredFlags(flags)));
}

}  // namespace
}  // namespace qqc::tool::launch
