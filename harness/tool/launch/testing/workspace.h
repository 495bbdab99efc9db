// A temporary folder in which a test writes files and runs programs, as a user would.
#ifndef QQC_HARNESS_TOOL_LAUNCH_TESTING_WORKSPACE_H_
#define QQC_HARNESS_TOOL_LAUNCH_TESTING_WORKSPACE_H_

#include <catch2/catch.hpp>
#include <filesystem>
#include <string>
#include <vector>

#include "harness/base/files.h"
#include "harness/tool/launch/process.h"

namespace qqc::tool::launch {

class Workspace {
 public:
  std::filesystem::path Path(const std::string& name) const { return folder_ / name; }

  std::filesystem::path Write(const std::string& name, const std::string& text) const {
    std::filesystem::create_directories(Path(name).parent_path());
    REQUIRE(base::ReplaceFile(Path(name), text).ok());
    return Path(name);
  }

  std::string Read(const std::string& name) const { return base::ReadFile(Path(name)).value(); }

  // Runs a line of shell in the folder, with this build's qqc on PATH and a cache of its own.
  // Returns the exit status. What it printed is then in out() and err().
  int Shell(const std::string& line) {
    const std::string search_path = std::string("PATH=" QQC_BINARY_DIR ":") + getenv("PATH");
    const ProgramResult result =
        RunProgram({{"sh", "-c", "exec 2>.stderr\n" + line},
                    folder_,
                    {search_path, "XDG_CACHE_HOME=" + Path(".cache").string(), "DEBUGINFOD_URLS="}})
            .value();
    out_ = result.output;
    err_ = Read(".stderr");
    UNSCOPED_INFO("$ " << line << "\n" << out_ << err_);
    return result.termination.signal != 0 ? -1 : result.termination.exit_code;
  }

  const std::string& out() const { return out_; }
  const std::string& err() const { return err_; }

 private:
  base::ScratchFolder scratch_ =
      base::ScratchFolder::Make(std::filesystem::temp_directory_path()).value();
  std::filesystem::path folder_ = std::filesystem::canonical(scratch_.path());
  std::string out_;
  std::string err_;
};

inline std::string MessageOf(const absl::Status& status) { return std::string(status.message()); }

}  // namespace qqc::tool::launch

#endif  // QQC_HARNESS_TOOL_LAUNCH_TESTING_WORKSPACE_H_
