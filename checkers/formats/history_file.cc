#include "checkers/formats/history_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <ostream>
#include <system_error>

#include "absl/cleanup/cleanup.h"
#include "checkers/formats/internal/format.h"
#include "checkers/support/text.h"

namespace qqc {
namespace {

using formats::Refusal;
using support::Concat;

const formats::Format& FormatOf(HistoryFormat id) {
  return **std::find_if(formats::kFormats.begin(), formats::kFormats.end(),
                        [id](const formats::Format* format) { return format->id == id; });
}

absl::Status ToStatus(const Refusal& refusal, std::string_view name) {
  return {refusal.code,
          Concat(support::PrintableLine(name),
                 refusal.line == 0 ? "" : Concat(": line ", refusal.line), ": ", refusal.what())};
}

std::string LastSystemError() { return std::generic_category().message(errno); }

// `size` is that of the whole input, or 0 if it is not known.
absl::StatusOr<HistoryFile> Read(const formats::TextInput::Source& source, uint64_t size,
                                 std::string_view name, const ReadOptions& options) {
  constexpr uint64_t kSampleBytes = 1 << 20;
  formats::Assembler assembler(options);
  uint64_t offset = 0;
  const auto read_and_estimate = [&](char* bytes, size_t room) {
    if (offset >= kSampleBytes && size > offset) {
      assembler.ExpectRest(static_cast<double>(offset) /
                           static_cast<double>(std::exchange(size, 0)));
    }
    const size_t count = source(bytes, room);
    offset += count;
    return count;
  };
  try {
    if (options.spec == SpecKind::kCustom) formats::Refuse(0, "a file cannot use a custom spec");
    formats::TextInput input(read_and_estimate, options.keep_reading);
    const formats::Format& format = DetectFormat(input, assembler);
    HistoryFile file = format.read(input, assembler);
    file.format = format.id;
    return file;
  } catch (const Refusal& refusal) {
    return ToStatus(refusal, name);
  }
}

}  // namespace

std::string_view FormatName(HistoryFormat format) { return FormatOf(format).name; }

std::optional<HistoryFormat> ParseHistoryFormat(std::string_view name) {
  for (const formats::Format* format : formats::kFormats) {
    if (formats::SameIgnoringCase(format->name, name)) return format->id;
  }
  return std::nullopt;
}

absl::StatusOr<HistoryFile> ReadHistoryFile(const std::string& path, const ReadOptions& options) {
  const bool is_standard_input = path == "-";
  const int descriptor =
      is_standard_input ? STDIN_FILENO : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return ToStatus(Refusal(0, "cannot open: " + LastSystemError()), path);
  const absl::Cleanup close_file = [&] {
    if (!is_standard_input) close(descriptor);
  };
  struct stat status = {};
  const bool has_size = fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode);
  const auto source = [descriptor](char* bytes, size_t room) {
    ssize_t count = 0;
    while ((count = read(descriptor, bytes, room)) < 0) {
      if (errno != EINTR) formats::Refuse(0, "cannot read: ", LastSystemError());
    }
    return static_cast<size_t>(count);
  };
  return Read(source, has_size ? static_cast<uint64_t>(status.st_size) : 0,
              is_standard_input ? "standard input" : path, options);
}

absl::StatusOr<HistoryFile> ParseHistoryFile(std::string_view content, std::string_view name,
                                             const ReadOptions& options) {
  const auto source = [&content](char* bytes, size_t room) {
    const size_t count = content.copy(bytes, room);
    content.remove_prefix(count);
    return count;
  };
  return Read(source, content.size(), name, options);
}

absl::Status WriteHistoryFile(const History& history, SpecKind spec, HistoryFormat format,
                              std::ostream& out) {
  try {
    // The first pass has no output, so that a refusal leaves none.
    for (std::ostream* const stream : {static_cast<std::ostream*>(nullptr), &out}) {
      formats::HistoryWriter writer(history, spec, stream);
      FormatOf(format).write(writer);
      writer.Flush();
    }
  } catch (const Refusal& refusal) {
    return absl::InvalidArgumentError(
        Concat(refusal.line == 0 ? "" : Concat("line ", refusal.line, ": "), "the format ",
               FormatName(format), " cannot express ", refusal.what()));
  }
  return out.flush() ? absl::OkStatus() : absl::DataLossError("cannot write: " + LastSystemError());
}

}  // namespace qqc
