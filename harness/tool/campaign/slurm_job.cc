#include "harness/tool/campaign/slurm_job.h"

#include <algorithm>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "harness/protocol/timeline.h"
#include "harness/tool/launch/process.h"

namespace qqc::tool::campaign {
namespace {

absl::StatusOr<std::string> RunSlurmCommand(const std::vector<std::string>& arguments) {
  absl::StatusOr<launch::ProgramResult> result = launch::RunProgram({arguments});
  if (!result.ok()) return result.status();
  absl::StripAsciiWhitespace(&result->output);
  if (result->termination.succeeded()) return result->output;
  return absl::UnavailableError(absl::StrCat(arguments.front(), " ", result->termination.Describe(),
                                             ":\n", protocol::Printable(result->output)));
}

}  // namespace

std::vector<std::string> SbatchArguments(const std::vector<std::string>& options) {
  std::vector<std::string> arguments;
  for (const std::string& option : options) {
    if (option.find('=') < option.find(' ') && !absl::StrContains(option, " -")) {
      arguments.push_back(option);
      continue;
    }
    for (const absl::string_view word : absl::StrSplit(option, ' ', absl::SkipEmpty())) {
      arguments.emplace_back(word);
    }
  }
  return arguments;
}

absl::StatusOr<SlurmJob> SlurmJob::Submit(const std::vector<std::string>& arguments,
                                          const std::filesystem::path& script) {
  std::vector<std::string> command = {"sbatch", "--parsable"};
  command.insert(command.end(), arguments.begin(), arguments.end());
  command.push_back(script);
  const absl::StatusOr<std::string> output = RunSlurmCommand(command);
  if (!output.ok()) return output.status();
  // A site's plug-ins may print more than the line "ID" or "ID;CLUSTER".
  for (const absl::string_view line : absl::StrSplit(*output, '\n')) {
    SlurmJob job;
    std::tie(job.id_, job.cluster_) =
        std::pair<std::string, std::string>(absl::StrSplit(line, absl::MaxSplits(';', 1)));
    if (!job.id_.empty() && job.id_.find_first_not_of("0123456789") == std::string::npos)
      return job;
  }
  return absl::FailedPreconditionError("sbatch submitted no job:\n" + protocol::Printable(*output));
}

std::vector<std::string> SlurmJob::Command(std::vector<std::string> arguments) const {
  if (!cluster_.empty()) arguments.push_back("--clusters=" + cluster_);
  return arguments;
}

absl::StatusOr<std::string> SlurmJob::Describe() const {
  // The user's SQUEUE_STATES must not hide a task, so all states are asked for.
  const absl::StatusOr<std::string> output = RunSlurmCommand(Command(
      {"squeue", "--noheader", "--array", "--states=all", "--format=%T|%r", "--jobs=" + id_}));
  if (!output.ok()) {
    const bool forgotten = absl::StrContains(output.status().message(), "Invalid job id");
    return forgotten ? absl::StatusOr<std::string>("") : output.status();
  }
  constexpr absl::string_view kEnded =
      " BOOT_FAIL CANCELLED COMPLETED DEADLINE FAILED NODE_FAIL OUT_OF_MEMORY PREEMPTED TIMEOUT ";
  std::map<std::string, size_t> counts;
  for (const absl::string_view line : absl::StrSplit(*output, '\n')) {
    const std::vector<absl::string_view> fields = absl::StrSplit(line, '|');
    if (fields.size() != 2 || absl::StrContains(kEnded, absl::StrCat(" ", fields[0], " ")))
      continue;
    const bool waits = fields[0] == "PENDING" && fields[1] != "None";
    ++counts[absl::AsciiStrToLower(fields[0]) + (waits ? absl::StrCat(" (", fields[1], ")") : "")];
  }
  return absl::StrJoin(counts, ", ", [](std::string* out, const auto& entry) {
    absl::StrAppend(out, entry.second, " ", entry.first);
  });
}

absl::Status SlurmJob::Cancel() const {
  return RunSlurmCommand(Command({"scancel", id_})).status();
}

}  // namespace qqc::tool::campaign
