#include "harness/tool/commands/new.h"

#include <algorithm>
#include <iostream>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "harness/base/files.h"
#include "harness/protocol/timeline.h"
#include "harness/tool/commands/output.h"
#include "harness/tool/commands/starters.h"
#include "harness/tool/launch/compiler_flags.h"
#include "harness/tool/launch/process.h"

namespace qqc::tool::commands {
namespace {

std::optional<std::string> StarterFor(const std::string& spec) {
  if (spec == "custom") return kCustomStarter;
  if (spec == "test") return kTestStarter;
  for (const LockedStarter& starter : kLockedStarters) {
    if (spec != starter.spec && spec != absl::AsciiStrToLower(starter.spec_class)) continue;
    const std::string methods =
        absl::StrReplaceAll(starter.methods, {{"$lock", "const std::lock_guard lock(mutex);"}});
    return absl::StrReplaceAll(kLockedStarterFrame, {{"$header", starter.header},
                                                     {"$member", starter.member},
                                                     {"$methods", methods},
                                                     {"$Spec", starter.spec_class}});
  }
  return std::nullopt;
}

bool IsTargetName(const std::string& name) {
  return !name.empty() && absl::ascii_isalpha(static_cast<unsigned char>(name.front())) &&
         std::all_of(name.begin(), name.end(), [](char c) {
           return c == '_' || absl::ascii_isalnum(static_cast<unsigned char>(c));
         });
}

// my_queue gives MyQueueAdapter, which leaves MyQueue to the user.
std::string AdapterClassName(const std::string& name) {
  std::string result;
  bool starts_word = true;
  for (const char c : name) {
    if (c != '_') result += starts_word ? absl::ascii_toupper(static_cast<unsigned char>(c)) : c;
    starts_word = c == '_';
  }
  return result + "Adapter";
}

}  // namespace

std::string StarterSpecNames() {
  std::string names;
  for (const LockedStarter& starter : kLockedStarters) absl::StrAppend(&names, starter.spec, ", ");
  return names + "custom, test";
}

absl::StatusOr<protocol::ExitStatus> NewCommand(const NewOptions& options, bool json) {
  const std::optional<std::string> starter = StarterFor(absl::AsciiStrToLower(options.spec));
  if (!starter) {
    return absl::InvalidArgumentError(absl::StrCat("--spec: '", protocol::Printable(options.spec),
                                                   "' is unknown; choose from ",
                                                   StarterSpecNames()));
  }
  const std::filesystem::path file =
      launch::IsCxxSource(options.name) ? options.name : options.name + ".cc";
  const std::string name = absl::StrReplaceAll(file.stem().string(), {{"-", "_"}});
  if (!IsTargetName(name)) {
    return absl::InvalidArgumentError(absl::StrCat("'", protocol::Printable(options.name),
                                                   "' cannot name a target: use letters, digits ",
                                                   "and underscores, and start with a letter"));
  }

  const std::string command = "qqc fuzz " + protocol::Printable(launch::ShellWord(file.string()));
  const std::string text = absl::StrCat(
      "// To run this: qqc fuzz ", file.filename().string(), " [-- COMPILER FLAGS]\n",
      absl::StrReplaceAll(*starter, {{"$name", name}, {"$Name", AdapterClassName(name)}}));
  std::error_code ignored;
  std::filesystem::create_directories(file.parent_path(), ignored);
  if (const absl::Status status = base::CreateFile(file, text); absl::IsAlreadyExists(status)) {
    return absl::AlreadyExistsError(protocol::Printable(file.string()) +
                                    " exists already, and is left alone");
  } else if (!status.ok()) {
    return status;
  }

  if (json) {
    PrintJsonLine({{"path", file.string()}, {"target", name}});
  } else {
    std::cout << "Wrote " << protocol::Printable(file.string())
              << ", which passes as it is. Put your structure in it, then run:\n  " << command
              << "\n";
  }
  return protocol::ExitStatus::kHolds;
}

}  // namespace qqc::tool::commands
