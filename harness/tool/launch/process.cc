#include "harness/tool/launch/process.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "harness/base/descriptor.h"
#include "harness/base/files.h"
#include "harness/protocol/messages.h"

namespace qqc::tool::launch {
namespace {

// Keeps our descriptors clear of the numbers that a child is given.
base::Descriptor AboveChildDescriptors(int number) {
  const base::Descriptor original(number);
  return base::Descriptor(fcntl(number, F_DUPFD_CLOEXEC, protocol::kReplyDescriptor + 1));
}

std::vector<std::string> EnvironmentWith(const std::vector<std::string>& settings) {
  std::vector<std::string> result = settings;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view inherited = *entry;
    const std::string_view name = inherited.substr(0, inherited.find('=') + 1);
    const auto replaces = [name](const std::string& setting) { return setting.starts_with(name); };
    if (std::none_of(settings.begin(), settings.end(), replaces)) result.emplace_back(inherited);
  }
  return result;
}

// Runs between fork and exec, so it only makes system calls.
bool PrepareChild(pid_t parent, const char* directory, int output, int replies) {
  if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent) return false;
  setpgid(0, 0);
  for (const int number : {SIGINT, SIGTERM, SIGPIPE}) signal(number, SIG_DFL);
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  const int nothing = open("/dev/null", O_RDONLY);
  if (nothing > STDIN_FILENO) {
    dup2(nothing, STDIN_FILENO);
    close(nothing);
  }
  return dup2(output, STDOUT_FILENO) >= 0 && dup2(output, STDERR_FILENO) >= 0 &&
         (replies < 0 || dup2(replies, protocol::kReplyDescriptor) >= 0) &&
         (*directory == '\0' || chdir(directory) == 0);
}

std::string ReadToEnd(const base::Descriptor& descriptor) {
  std::string text;
  std::array<char, 1 << 16> buffer;
  while (true) {
    const ssize_t count = read(descriptor.number(), buffer.data(), buffer.size());
    if (count > 0) {
      text.append(buffer.data(), static_cast<size_t>(count));
    } else if (count == 0 || errno != EINTR) {
      return text;
    }
  }
}

Termination Reap(pid_t pid) {
  int status = 0;
  while (waitpid(pid, &status, 0) < 0 && errno == EINTR) {
  }
  return Termination::FromWaitStatus(status);
}

}  // namespace

absl::StatusOr<Pipe> OpenPipe() {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) return base::SystemError("cannot make a pipe");
  Pipe pipe{AboveChildDescriptors(ends[0]), AboveChildDescriptors(ends[1])};
  if (!pipe.read_end.is_open() || !pipe.write_end.is_open()) {
    return base::SystemError("cannot make a pipe");
  }
  return pipe;
}

absl::StatusOr<pid_t> Spawn(const Program& program, int output, int replies) {
  const std::string failure = "cannot run " + program.arguments.front();
  const std::optional<std::filesystem::path> executable = FindProgram(program.arguments.front());
  if (!executable) return absl::NotFoundError(failure + ": there is no such program");
  const std::vector<std::string> environment = EnvironmentWith(program.environment);
  const std::vector<char*> argv = NullTerminated(program.arguments);
  const std::vector<char*> envp = NullTerminated(environment);
  absl::StatusOr<Pipe> errors = OpenPipe();
  if (!errors.ok()) return errors.status();

  signal(SIGCHLD, SIG_DFL);  // If it was inherited as ignored, exit statuses would be lost.
  const pid_t parent = getpid();
  const pid_t pid = fork();
  if (pid < 0) return base::SystemError(failure);
  if (pid == 0) {
    if (PrepareChild(parent, program.directory.c_str(), output, replies)) {
      execve(executable->c_str(), argv.data(), envp.data());
    }
    const char code = static_cast<char>(errno);
    [[maybe_unused]] const ssize_t written = write(errors->write_end.number(), &code, 1);
    _exit(127);
  }
  errors->write_end.Close();
  const std::string code = ReadToEnd(errors->read_end);
  if (code.empty()) return pid;
  Reap(pid);
  errno = static_cast<unsigned char>(code.front());
  return base::SystemError(failure);
}

Termination Termination::FromWaitStatus(int status) {
  if (WIFSIGNALED(status)) return {.signal = WTERMSIG(status)};
  return {.exit_code = WEXITSTATUS(status)};
}

std::string Termination::Describe() const {
  if (signal == 0) return absl::StrCat("exited with status ", exit_code);
  return absl::StrCat("was killed by signal ", signal, " (", strsignal(signal), ")");
}

absl::StatusOr<ProgramResult> RunProgram(const Program& program) {
  absl::StatusOr<Pipe> output = OpenPipe();
  if (!output.ok()) return output.status();
  const absl::StatusOr<pid_t> pid = Spawn(program, output->write_end.number(), -1);
  if (!pid.ok()) return pid.status();
  output->write_end.Close();
  std::string text = ReadToEnd(output->read_end);
  return ProgramResult{Reap(*pid), std::move(text)};
}

std::optional<std::filesystem::path> FindProgram(std::string_view name) {
  const auto runs = [](const std::filesystem::path& path) {
    return base::IsFile(path) && access(path.c_str(), X_OK) == 0;
  };
  if (name.find('/') != std::string_view::npos) {
    return runs(name) ? std::optional(std::filesystem::absolute(name)) : std::nullopt;
  }
  const char* search_path = getenv("PATH");
  for (const absl::string_view folder :
       absl::StrSplit(search_path != nullptr ? search_path : "/usr/bin:/bin", ':')) {
    const std::filesystem::path path = std::filesystem::path(std::string(folder)) / name;
    if (runs(path)) return std::filesystem::absolute(path);
  }
  return std::nullopt;
}

std::vector<char*> NullTerminated(const std::vector<std::string>& strings) {
  std::vector<char*> pointers;
  pointers.reserve(strings.size() + 1);
  for (const std::string& text : strings) pointers.push_back(const_cast<char*>(text.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

std::string ShellWord(std::string_view word) {
  const auto plain = [](char c) {
    return absl::ascii_isalnum(static_cast<unsigned char>(c)) ||
           std::string_view("_-+=/.,:@%").find(c) != std::string_view::npos;
  };
  std::string text(word);
  if (!word.empty() && std::all_of(word.begin(), word.end(), plain)) return text;
  return absl::StrCat("'", absl::StrReplaceAll(text, {{"'", "'\\''"}}), "'");
}

}  // namespace qqc::tool::launch
