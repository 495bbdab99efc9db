#include "harness/tool/launch/installation.h"

#include <string>

#include "absl/strings/str_cat.h"
#include "harness/base/files.h"
#include "harness/tool/launch/process.h"

namespace qqc::tool::launch {

absl::StatusOr<Installation> FindInstallation() {
  namespace fs = std::filesystem;
  std::error_code error;
  const fs::path self = fs::read_symlink("/proc/self/exe", error);
  if (error) return absl::NotFoundError("cannot find qqc's own file: " + error.message());

  for (fs::path root = self.parent_path();; root = root.parent_path()) {
    // CMake leaves this file in a build tree. It holds the way from there to the sources.
    if (const auto way = base::ReadFile(root / "lib/source_dir.txt"); way.ok()) {
      const fs::path sources = fs::weakly_canonical(root / *way, error);
      return Installation{root / "qqc", root / "lib" / kRuntimeLibraryName, root / "fuzz",
                          sources / "harness/include", sources};
    }
    if (const fs::path own = root / "lib/qqc"; base::IsFile(own / kRuntimeLibraryName)) {
      return Installation{root / "bin/qqc", own / kRuntimeLibraryName, own / "fuzz",
                          root / "include", root / "include/qqc"};
    }
    if (root == root.root_path()) break;
  }
  return absl::NotFoundError(
      absl::StrCat(self.string(), " is apart from the rest of qqc: there is no ../lib/qqc/",
                   std::string(kRuntimeLibraryName),
                   ". Link to the program instead of copying it, or use `cmake --install`"));
}

absl::StatusOr<std::filesystem::path> FindLlvmTool(std::string_view name) {
  const std::string plain(name);
  const std::string version = QQC_LLVM_VERSION;
  for (const std::string& candidate :
       {absl::StrCat(plain, "-", version), absl::StrCat(QQC_LLVM_TOOLS, "/", plain)}) {
    if (const auto path = FindProgram(candidate)) return *path;
  }
  const char* package = name.starts_with("clang") ? "clang" : name == "ld.lld" ? "lld" : "llvm";
  return absl::NotFoundError(absl::StrCat(plain, "-", version, " is not on PATH. On Debian: ",
                                          "apt-get install ", package, "-", version));
}

}  // namespace qqc::tool::launch
