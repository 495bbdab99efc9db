#include "harness/tool/campaign/slurm_files.h"

#include <nlohmann/json.hpp>
#include <stdexcept>

#include "absl/strings/str_cat.h"
#include "harness/base/files.h"

namespace qqc::tool::campaign {
namespace {

constexpr int kSlurmFilesVersion = 2;

// They are CBOR, in which a path need not be UTF-8.
absl::Status WriteSlurmFile(const std::filesystem::path& path, nlohmann::json json) {
  json["version"] = kSlurmFilesVersion;
  std::string bytes;
  nlohmann::json::to_cbor(json, bytes);
  return base::ReplaceFile(path, bytes);
}

// `parse` throws, as the JSON library does, if the file has another form.
template <class T>
absl::StatusOr<T> ReadSlurmFile(const std::filesystem::path& path,
                                T (*parse)(const nlohmann::json&)) {
  const absl::StatusOr<std::string> bytes = base::ReadFile(path);
  if (!bytes.ok()) return bytes.status();
  try {
    const nlohmann::json json = nlohmann::json::from_cbor(*bytes);
    if (json.at("version").get<int>() != kSlurmFilesVersion) {
      throw std::invalid_argument("another version of qqc wrote it");
    }
    return parse(json);
  } catch (const std::exception& error) {
    return absl::DataLossError(absl::StrCat("cannot read ", path.string(), ": ", error.what()));
  }
}

template <class T>
T ValueOrThrow(absl::StatusOr<T> value) {
  if (!value.ok()) throw std::invalid_argument(std::string(value.status().message()));
  return *std::move(value);
}

SlurmPlan ParsePlan(const nlohmann::json& json) {
  SlurmPlan plan;
  CampaignOptions& options = plan.options;
  options.search = ValueOrThrow(protocol::DecodeRequest(json.at("search").get<std::string>()));
  json.at("seconds").get_to(options.seconds);
  json.at("runs").get_to(options.runs);
  json.at("jobs").get_to(options.jobs);
  json.at("seed").get_to(options.seed);
  options.corpus = json.at("corpus").get<std::string>();
  json.at("memory_megabytes").get_to(options.limits.memory_megabytes);
  json.at("stall_seconds").get_to(options.limits.stall_seconds);
  json.at("id").get_to(options.id);
  for (const nlohmann::json& entry : json.at("targets")) {
    launch::ResolvedTarget& target = plan.targets.emplace_back();
    target.binary = entry.at("binary").get<std::string>();
    target.info = std::get<protocol::TargetInfo>(
        ValueOrThrow(protocol::DecodeReply(entry.at("info").get<std::string>())));
    entry.at("source_file").get_to(target.source.file);
    entry.at("source_flags").get_to(target.source.flags);
    entry.at("source_directory").get_to(target.source.directory);
    entry.at("source_binary").get_to(target.source.binary);
    entry.at("warnings").get_to(target.warnings);
    entry.at("not_covered").get_to(target.not_covered);
    entry.at("has_unseen_synchronization").get_to(target.has_unseen_synchronization);
  }
  return plan;
}

SlurmAttempt ParseAttempt(const nlohmann::json& json) {
  SlurmAttempt attempt;
  json.at("task").get_to(attempt.task);
  json.at("tasks").get_to(attempt.tasks);
  json.at("attempt").get_to(attempt.attempt);
  json.at("jobs").get_to(attempt.jobs);
  json.at("finished").get_to(attempt.finished);
  json.at("seconds").get_to(attempt.seconds);
  json.at("error").get_to(attempt.error);
  json.at("not_covered").get_to(attempt.not_covered);
  for (const nlohmann::json& state : json.at("targets")) {
    attempt.targets.push_back(ValueOrThrow(store::DecodeState(state.get<std::string>())));
  }
  return attempt;
}

}  // namespace

absl::Status WriteSlurmPlan(const std::filesystem::path& folder, const SlurmPlan& plan) {
  const CampaignOptions& options = plan.options;
  nlohmann::json json;
  json["search"] = protocol::EncodeRequest(options.search);
  json["seconds"] = options.seconds;
  json["runs"] = options.runs;
  json["jobs"] = options.jobs;
  json["seed"] = options.seed;
  json["corpus"] = options.corpus.string();
  json["memory_megabytes"] = options.limits.memory_megabytes;
  json["stall_seconds"] = options.limits.stall_seconds;
  json["id"] = options.id;
  for (const launch::ResolvedTarget& target : plan.targets) {
    nlohmann::json& entry = json["targets"].emplace_back();
    entry["binary"] = target.binary.string();
    entry["info"] = protocol::EncodeReply(target.info);
    entry["source_file"] = target.source.file;
    entry["source_flags"] = target.source.flags;
    entry["source_directory"] = target.source.directory;
    entry["source_binary"] = target.source.binary;
    entry["warnings"] = target.warnings;
    entry["not_covered"] = target.not_covered;
    entry["has_unseen_synchronization"] = target.has_unseen_synchronization;
  }
  return WriteSlurmFile(folder / "plan", std::move(json));
}

absl::StatusOr<SlurmPlan> ReadSlurmPlan(const std::filesystem::path& folder) {
  return ReadSlurmFile(folder / "plan", ParsePlan);
}

absl::Status WriteSlurmAttempt(const std::filesystem::path& folder, const SlurmAttempt& attempt) {
  nlohmann::json json;
  json["task"] = attempt.task;
  json["tasks"] = attempt.tasks;
  json["attempt"] = attempt.attempt;
  json["jobs"] = attempt.jobs;
  json["finished"] = attempt.finished;
  json["seconds"] = attempt.seconds;
  json["error"] = attempt.error;
  json["not_covered"] = attempt.not_covered;
  json["targets"] = nlohmann::json::array();
  for (const store::TargetState& state : attempt.targets)
    json["targets"].push_back(store::EncodeState(state));
  return WriteSlurmFile(
      folder / absl::StrCat("task-", attempt.task, ".", attempt.attempt, ".result"),
      std::move(json));
}

absl::StatusOr<std::vector<SlurmAttempt>> ReadSlurmAttempts(const std::filesystem::path& folder,
                                                            std::optional<uint64_t> task) {
  const absl::StatusOr<std::vector<std::filesystem::path>> files = base::FilesIn(folder);
  if (!files.ok()) return files.status();
  const std::string prefix = task ? absl::StrCat("task-", *task, ".") : "task-";
  std::vector<SlurmAttempt> attempts;
  for (const std::filesystem::path& file : *files) {
    if (file.extension() != ".result" || !file.filename().string().starts_with(prefix)) continue;
    absl::StatusOr<SlurmAttempt> attempt = ReadSlurmFile(file, ParseAttempt);
    if (!attempt.ok()) return attempt.status();
    attempts.push_back(*std::move(attempt));
  }
  return attempts;
}

}  // namespace qqc::tool::campaign
