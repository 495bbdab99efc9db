// What the compiler pass and the hooks that it calls agree on.
#ifndef QQC_HARNESS_PROTOCOL_INSTRUMENTATION_H_
#define QQC_HARNESS_PROTOCOL_INSTRUMENTATION_H_

#include <cstdint>
#include <string_view>

namespace qqc::protocol {

// The sections of the functions that the pass has instrumented, and of those that ask it not to.
inline constexpr std::string_view kInstrumentedSection = "qqc_text";
inline constexpr std::string_view kHiddenSection = "qqc_hidden";

// Names a plain access by a hash of its file's name, line and column, so that it is the same in
// every build. Two may share one.
using SourceId = uint16_t;
inline constexpr SourceId kNoSource = 0;
// Stands for every place that frees memory or ends the life of a local.
inline constexpr SourceId kSourceOfFrees = 1;
inline constexpr SourceId kFirstHashedSource = 2;

// A memory order is numbered as in the __atomic builtins. This is added for a weak
// compare-exchange.
inline constexpr uint32_t kWeakOrderFlag = 1 << 3;

enum CopyFlags : uint8_t {
  kCopiesFromShared = 1,  // Other threads may be able to reach that side.
  kCopiesToShared = 2,
  kCopiesVolatile = 4,
};

// Which of a loop's registers a round has left as they were. Each includes those above it.
enum class KeptRegisters : uint8_t {
  kSteering,   // Those that decide what the loop does, and when it ends.
  kUsedLater,  // Those that matter after it.
  kAll,        // Also those that only set how long it pauses.
};

// How far a function of the C library goes from a pointer. It never goes past its limit.
enum class Extent : uint8_t {
  kAll,
  kText,             // To the null character.
  kNumber,           // Over spaces, and then as far as a number could go.
  kToCharacter,      // To a given one.
  kTextToCharacter,  // To whichever is first.
  kCommonText,       // To the first difference from another text.
  kCommonTextAnyCase,
  kWhileInOther,       // To the first character that another text lacks,
  kUntilInOther,       // or has.
  kToken,              // The one, and then the other.
  kThroughOther,       // To the end of the first place that matches another text, in any case.
  kOtherText,          // As long as another text is.
  kOtherToCharacter,   // As far as it is to a given character of another.
  kOtherTextAppended,  // From the null character on, as long as another text is.
};
// Added to an Extent.
inline constexpr uint32_t kWritesFlag = 1 << 8;

}  // namespace qqc::protocol

#endif  // QQC_HARNESS_PROTOCOL_INSTRUMENTATION_H_
