// The preprocessor runs every time, and the key covers each file that it opens. That costs a few
// tenths of a second, and unlike a remembered list it notices a new header that hides an old one.
#include "harness/tool/launch/compile.h"

#include <unistd.h>

#include <cstdio>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "harness/base/files.h"
#include "harness/protocol/timeline.h"
#include "harness/tool/launch/cache.h"
#include "harness/tool/launch/compiler_flags.h"
#include "harness/tool/launch/installation.h"
#include "harness/tool/launch/process.h"

namespace qqc::tool::launch {
namespace {

using Words = std::vector<std::string>;

Words Joined(std::initializer_list<Words> parts) {
  Words all;
  for (const Words& part : parts) all.insert(all.end(), part.begin(), part.end());
  return all;
}

class TargetBuild {
 public:
  TargetBuild(const protocol::TargetSource& source, SortedFlags flags, Installation installation,
              std::filesystem::path compiler)
      : directory_(source.directory),
        flags_(std::move(flags)),
        installation_(std::move(installation)),
        compiler_(std::move(compiler)) {
    // The file's name must not read as a flag.
    const bool misleads = source.file.starts_with('-') || source.file.starts_with('@');
    flags_.sources.insert(flags_.sources.begin(), (misleads ? "./" : "") + source.file);
  }

  // Every file that the build reads.
  absl::StatusOr<Words> ListInputs(const std::filesystem::path& scratch) const {
    const std::string rule_file = scratch / "inputs.d";
    Words inputs = flags_.link_inputs;
    for (const std::string& source : flags_.sources) {
      const absl::Status status =
          Run(Joined({CompileCommand(source), {"-M", "-MT", "target", "-MF", rule_file}}));
      if (!status.ok()) return status;
      const absl::StatusOr<std::string> rule = base::ReadFile(rule_file);
      if (!rule.ok()) return rule.status();
      inputs = Joined({inputs, ParsePrerequisites(*rule)});
    }
    return inputs;
  }

  std::string Key(const Words& inputs) const {
    CacheKey key;
    key.AddIdentity(compiler_);
    key.AddIdentity(installation_.runtime);
    key.AddIdentity(installation_.pass());
    key.Add(directory_.native());  // Debug information has it.
    for (const std::string& word :
         Joined({CompileCommand(flags_.sources.front()), flags_.sources, LinkCommand({})})) {
      key.Add(word);
    }
    for (const std::string& input : inputs) key.AddContents(directory_ / input);
    return key.Hex();
  }

  absl::Status Build(const std::filesystem::path& binary) const {
    Words objects;
    for (const std::string& source : flags_.sources) {
      objects.push_back(absl::StrCat(binary.native(), objects.size(), ".o"));
      absl::Status status = Run(Joined({CompileCommand(source), {"-c", "-o", objects.back()}}));
      if (!status.ok()) return status;
    }
    return Run(Joined({LinkCommand(objects), {"-o", binary}}));
  }

 private:
  // The user's flags may override the defaults, but not the instrumentation.
  Words CompileCommand(const std::string& source) const {
    const bool is_c = source.ends_with(".c");
    Words own = Joined({{"-std=c++20", "-O1", "-ferror-limit=3", "-fmacro-backtrace-limit=1",
                         "-ftemplate-backtrace-limit=4", "-fno-color-diagnostics"},
                        flags_.compile});
    std::erase_if(own, [is_c](const std::string& word) {
      return word.starts_with("-std=") && absl::StrContains(word, "++") == is_c;
    });
    return Joined(
        {{compiler_},
         own,
         absl::StrSplit(QQC_INSTRUMENTATION_FLAGS, ' '),
         {"-fpass-plugin=" + installation_.pass().string(), "-I", installation_.api_headers,
          "-idirafter", installation_.library_headers, "-x", is_c ? "c" : "c++", source}});
  }

  // The runtime comes first among the libraries, so that its definitions replace theirs.
  Words LinkCommand(const Words& objects) const {
    Words command = {compiler_, "-no-pie", "-Wl,-z,now"};
    if (const auto lld = FindLlvmTool("ld.lld"); lld.ok()) {
      command.push_back("--ld-path=" + lld->string());
    }
    return Joined({command,
                   objects,
                   {"-Wl,--no-as-needed", installation_.runtime, "-Wl,--as-needed", "-Xlinker",
                    "-rpath", "-Xlinker", installation_.runtime.parent_path()},
                   flags_.link,
                   {"-latomic"}});
  }

  absl::Status Run(const Words& command) const {
    const absl::StatusOr<ProgramResult> result = RunProgram({command, directory_});
    if (!result.ok()) return result.status();
    if (result->termination.succeeded()) return absl::OkStatus();
    const std::string messages = result->output.empty()
                                     ? "the compiler " + result->termination.Describe()
                                     : ShortenDiagnostics(result->output);
    return absl::InvalidArgumentError(protocol::Printable(absl::StrCat(
        base::ShortPath(directory_ / flags_.sources.front()), " does not compile:\n", messages)));
  }

  std::filesystem::path directory_;
  SortedFlags flags_;
  Installation installation_;
  std::filesystem::path compiler_;
};

absl::StatusOr<std::filesystem::path> BuildThroughCache(const TargetBuild& build,
                                                        const std::filesystem::path& file) {
  constexpr int kAttempts = 3;
  constexpr size_t kLongestStem = 64;
  const absl::StatusOr<std::filesystem::path> cache = CacheFolder();
  if (!cache.ok()) return cache.status();
  const absl::StatusOr<base::ScratchFolder> scratch = base::ScratchFolder::Make(*cache);
  if (!scratch.ok()) return scratch.status();
  const std::filesystem::path draft = scratch->path() / "target";

  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    const absl::StatusOr<Words> inputs = build.ListInputs(scratch->path());
    if (!inputs.ok()) return inputs.status();
    const std::string key = build.Key(*inputs);
    std::filesystem::path entry =
        *cache / absl::StrCat(file.stem().native().substr(0, kLongestStem), "-", key);
    if (HoldCacheEntry(entry)) return entry;

    if (isatty(STDERR_FILENO) != 0) {
      std::fprintf(stderr, "compiling %s\n", protocol::Printable(base::ShortPath(file)).c_str());
    }
    if (absl::Status status = build.Build(draft); !status.ok()) return status;
    if (build.Key(*inputs) != key) continue;  // A file was saved in the meantime.
    // A link leaves alone an equal entry that another process has made, and may be running.
    if (link(draft.c_str(), entry.c_str()) != 0 && errno != EEXIST &&
        std::rename(draft.c_str(), entry.c_str()) != 0) {
      return base::SystemError("cannot write " + entry.string());
    }
    if (!HoldCacheEntry(entry)) continue;
    TrimCache(*cache, kCacheBytes);
    return entry;
  }
  return absl::AbortedError(protocol::Printable(base::ShortPath(file)) +
                            " keeps changing while it is compiled");
}

}  // namespace

absl::StatusOr<std::filesystem::path> CompileTarget(const protocol::TargetSource& source) {
  absl::StatusOr<SortedFlags> flags = SortFlags(source.flags);
  if (!flags.ok()) return flags.status();
  absl::StatusOr<Installation> installation = FindInstallation();
  if (!installation.ok()) return installation.status();
  absl::StatusOr<std::filesystem::path> compiler = FindLlvmTool("clang++");
  if (!compiler.ok()) return compiler.status();
  const TargetBuild build(source, *std::move(flags), *std::move(installation),
                          *std::move(compiler));
  return BuildThroughCache(build, std::filesystem::path(source.directory) / source.file);
}

std::vector<std::string> ParsePrerequisites(std::string_view rule) {
  Words files(1);
  for (size_t i = rule.find(':') + 1; i < rule.size(); ++i) {
    const std::string_view pair = rule.substr(i, 2);
    if (pair == "\\ " || pair == "\\#" || pair == "$$") {
      files.back() += rule[++i];
    } else if (rule[i] != ' ' && rule[i] != '\n' && pair != "\\\n") {
      files.back() += rule[i];
    } else if (!files.back().empty()) {
      files.emplace_back();
    }
  }
  if (files.back().empty()) files.pop_back();
  return files;
}

std::string ShortenDiagnostics(const std::string& output) {
  constexpr size_t kMostLines = 30;
  constexpr size_t kWidestLine = 240;
  const Words lines = absl::StrSplit(output, '\n', absl::SkipEmpty());
  Words kept;
  Words complaints;
  std::string complaint;  // One whose place in the user's file is still to come.
  bool seen_error = false;
  for (const std::string& line : lines) {
    if (absl::StrContains(line, "error: ")) {
      const size_t own = line.find(": qqc: ");
      const bool is_complaint = own != line.npos && absl::StrContains(line, "static assertion");
      complaint = is_complaint ? line.substr(own + 7) : "";
      seen_error = true;
    } else if (const size_t note = line.find(": note: in instantiation");
               !complaint.empty() && note != line.npos &&
               !absl::StrContains(line.substr(0, note), "include/qqc/")) {
      complaints.push_back(absl::StrCat(line.substr(0, note), ": error: ", complaint));
      complaint.clear();
    }
    // Warnings ahead of the first error would crowd it out.
    if (!seen_error && absl::StrContains(output, ": warning: ")) continue;
    kept.push_back(line.size() > kWidestLine ? line.substr(0, kWidestLine) + "..." : line);
  }
  const auto errors = std::count_if(lines.begin(), lines.end(), [](const std::string& line) {
    return absl::StrContains(line, ": error: ");
  });
  if (!complaints.empty() && std::ssize(complaints) == errors) kept = complaints;
  if (kept.size() > kMostLines) {
    const size_t dropped = kept.size() - kMostLines;
    kept.resize(kMostLines);
    kept.push_back(absl::StrCat("(and ", dropped, " more lines)"));
  }
  return kept.empty() ? output : absl::StrJoin(kept, "\n");
}

}  // namespace qqc::tool::launch
