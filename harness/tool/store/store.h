// The counterexamples of a corpus: the smallest for each target and cause.
//
//   DIR/TARGET/qqc-3f9a1c.json   a counterexample, named by CounterexampleFileName
//   DIR/.work/TARGET/            working inputs and campaign state; git ignores it
//
// Any number of processes may share one, on a shared file system too. Writers take the target's
// lock and replace whole files, so readers need no lock.
#ifndef QQC_HARNESS_TOOL_STORE_STORE_H_
#define QQC_HARNESS_TOOL_STORE_STORE_H_

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "harness/base/descriptor.h"
#include "harness/base/files.h"
#include "harness/protocol/counterexample.h"

namespace qqc::tool::store {

inline constexpr const char* kDefaultCorpus = "corpus";

struct StoredCounterexample {
  std::filesystem::path path;
  protocol::Counterexample counterexample;
};

struct StoredFiles {
  std::vector<StoredCounterexample> readable;  // By path.
  std::vector<std::string> errors;             // One for each damaged or newer file, naming it.
};

enum class SaveResult : uint8_t {
  kAdded,     // No file of this cause was stored, or none that still fails.
  kReplaced,  // It took the place of a larger one.
  kKept,      // The stored one is as small, and stays.
};

struct Saved {
  SaveResult result = SaveResult::kAdded;
  StoredCounterexample stored;  // What the corpus now has for this cause.
};

class CorpusStore {
 public:
  using StillFails = std::function<bool(const StoredCounterexample&)>;

  // Touches nothing: folders are made when something is written.
  explicit CorpusStore(std::filesystem::path folder) : folder_(std::move(folder)) {}

  const std::filesystem::path& folder() const { return folder_; }
  std::filesystem::path WorkFolder() const { return folder_ / ".work"; }
  std::filesystem::path WorkFolder(const std::string& target) const {
    return WorkFolder() / target;
  }

  // The sorted names of the targets that have a folder of counterexamples or of working files.
  absl::StatusOr<std::vector<std::string>> Targets() const;
  absl::StatusOr<StoredFiles> List(const std::string& target) const;

  // Stores `counterexample` with `source`, unless one of its cause that is as small is there.
  // Equal sizes are ordered by their text, so the order of saving does not matter.
  //
  // `still_fails` is asked about the stored one, if that differs; without it the answer is yes. One
  // that no longer fails stays as a regression test, under another name. A damaged or newer file is
  // left alone, and the counterexample gets a name with a number.
  absl::StatusOr<Saved> Save(protocol::Counterexample counterexample,
                             const protocol::TargetSource& source,
                             const StillFails& still_fails = {}) const;

  // Rewrites a file as `current`, unless it has changed since it was read.
  absl::Status Refresh(const StoredCounterexample& stored,
                       const protocol::Counterexample& current) const;

  // Makes the target's working folder, and takes the lock that its writers share.
  absl::StatusOr<base::Descriptor> Lock(const std::string& target) const;

 private:
  std::filesystem::path folder_;
};

}  // namespace qqc::tool::store

#endif  // QQC_HARNESS_TOOL_STORE_STORE_H_
