// Starts other programs. No shell is involved, and a child never outlives the thread that made it.
#ifndef QQC_HARNESS_TOOL_LAUNCH_PROCESS_H_
#define QQC_HARNESS_TOOL_LAUNCH_PROCESS_H_

#include <sys/types.h>

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "harness/base/descriptor.h"

namespace qqc::tool::launch {

struct Pipe {
  base::Descriptor read_end;
  base::Descriptor write_end;
};
absl::StatusOr<Pipe> OpenPipe();

struct Program {
  std::vector<std::string> arguments;         // The first is a path, or a name on PATH.
  std::filesystem::path directory = {};       // Where it runs; empty for here.
  std::vector<std::string> environment = {};  // NAME=value, on top of ours.
};

// Starts `program` in a process group of its own, with no input and no core dumps. Its standard
// output and error go to `output`. Unless `replies` is -1, that is its descriptor 3.
absl::StatusOr<pid_t> Spawn(const Program& program, int output, int replies);

// How a process ended.
struct Termination {
  int exit_code = 0;  // Meaningful if `signal` is 0.
  int signal = 0;

  static Termination FromWaitStatus(int status);
  bool succeeded() const { return signal == 0 && exit_code == 0; }
  // "exited with status 3", "was killed by signal 11 (Segmentation fault)"
  std::string Describe() const;
};

struct ProgramResult {
  Termination termination;
  std::string output;  // Standard output and error together.
};

// Runs `program` to its end. It is an error only if it cannot be started.
absl::StatusOr<ProgramResult> RunProgram(const Program& program);

// The executable file that `name` stands for: itself if it has a slash, else one on PATH.
std::optional<std::filesystem::path> FindProgram(std::string_view name);

// Pointers into `strings`, as exec takes them.
std::vector<char*> NullTerminated(const std::vector<std::string>& strings);

// `word` as it must be typed in a shell, for commands that are shown to the user.
std::string ShellWord(std::string_view word);

}  // namespace qqc::tool::launch

#endif  // QQC_HARNESS_TOOL_LAUNCH_PROCESS_H_
