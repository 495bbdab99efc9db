#include "harness/tool/commands/list.h"

#include <algorithm>
#include <iostream>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "harness/protocol/timeline.h"
#include "harness/tool/commands/output.h"
#include "harness/tool/launch/resolve.h"
#include "harness/tool/launch/warning_printer.h"

namespace qqc::tool::commands {
namespace {

// "claims qqc assuming no-overtaking; breaks lin, qc"
std::string StatedClaims(const protocol::TargetInfo& target) {
  std::vector<std::string> parts;
  for (const bool breaks : {false, true}) {
    std::vector<std::string> names;
    for (const protocol::ClaimInfo& claim : target.claims) {
      if (claim.known_to_break != breaks) continue;
      names.push_back(claim.property + (claim.assuming.empty() ? "" : " assuming ") +
                      claim.assuming);
    }
    if (!names.empty())
      parts.push_back((breaks ? "breaks " : "claims ") + absl::StrJoin(names, ", "));
  }
  return absl::StrJoin(parts, "; ");
}

void PrintTargetTable(const std::vector<launch::ResolvedTarget>& targets) {
  int name_width = 0;
  int spec_width = 0;
  for (const launch::ResolvedTarget& target : targets) {
    name_width = std::max(name_width, static_cast<int>(target.info.name.size()));
    spec_width = std::max(spec_width, static_cast<int>(target.info.spec.size()));
  }
  for (const launch::ResolvedTarget& target : targets) {
    std::vector<std::string> lines = {target.info.summary, StatedClaims(target.info)};
    std::erase(lines, "");
    const std::string start =
        absl::StrFormat("%-*s  %-*s  ", name_width, target.info.name, spec_width, target.info.spec);
    std::string row = start + absl::StrJoin(lines, "\n" + std::string(start.size(), ' '));
    row.erase(row.find_last_not_of(' ') + 1);
    std::cout << protocol::Printable(row) << "\n";
  }
}

protocol::OrderedJson ListedTargetJson(const launch::ResolvedTarget& target) {
  protocol::OrderedJson json;
  json["name"] = target.info.name;
  json["spec"] = target.info.spec;
  json["summary"] = target.info.summary;
  json["claims"] = protocol::OrderedJson::array();
  json["breaks"] = protocol::OrderedJson::array();
  for (const protocol::ClaimInfo& claim : target.info.claims) {
    protocol::OrderedJson entry;
    entry["condition"] = claim.property;
    if (!claim.assuming.empty()) entry["assuming"] = claim.assuming;
    json[claim.known_to_break ? "breaks" : "claims"].push_back(entry);
  }
  json["binary"] = target.binary.string();
  json["warnings"] = target.warnings;
  return json;
}

}  // namespace

absl::StatusOr<protocol::ExitStatus> ListCommand(const ListOptions& options, bool json) {
  const auto targets = options.targets.empty() && options.flags.empty()
                           ? launch::BuiltInTargets()
                           : launch::ResolveTargets(options.targets, options.flags);
  if (!targets.ok()) return targets.status();
  launch::WarningPrinter warnings;
  protocol::OrderedJson listed = protocol::OrderedJson::array();
  for (const launch::ResolvedTarget& target : *targets) {
    warnings.Print(target.warnings);
    listed.push_back(ListedTargetJson(target));
  }
  if (json) {
    PrintJsonLine({{"targets", listed}});
  } else if (targets->empty()) {
    std::cout << "This qqc was built without its built-in targets.\n";
  } else {
    PrintTargetTable(*targets);
  }
  return protocol::ExitStatus::kHolds;
}

}  // namespace qqc::tool::commands
