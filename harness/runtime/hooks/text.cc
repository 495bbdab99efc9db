// What the C library's memory and string functions touch. instrument/library_calls.cc has the list.
#include <algorithm>
#include <cstdint>
#include <span>
#include <string>

#include "harness/runtime/hooks/hook.h"

namespace qqc::runtime::hooks {
namespace {

using protocol::Extent;

// How many characters it reads to come to the first at which it `stops`.
template <class Predicate>
size_t CountTo(size_t limit, Predicate stops) {
  size_t count = 0;
  while (count < limit && !stops(count++)) continue;
  return count;
}

template <class Character>
size_t LengthOf(Extent extent, const Character* text, const Character* other, size_t limit,
                Character wanted) {
  const auto lower = [](Character c) { return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : +c; };
  const auto is_space = [](Character c) { return c == ' ' || (c >= '\t' && c <= '\r'); };
  const auto is_in_other = [&](size_t i) {
    return std::basic_string_view(other).find(text[i]) != std::string::npos;
  };
  switch (extent) {
    case Extent::kAll:
      return limit;
    case Extent::kText:
      return CountTo(limit, [&](size_t i) { return text[i] == 0; });
    case Extent::kNumber:  // Other bases and exponents may go further.
      return CountTo(limit, [&](size_t i) {
        const bool may_lead = i == 0 || is_space(text[i - 1]);
        return (text[i] < '0' || text[i] > '9') &&
               !(may_lead && (is_space(text[i]) || text[i] == '-' || text[i] == '+'));
      });
    case Extent::kToCharacter:
      return CountTo(limit, [&](size_t i) { return text[i] == wanted; });
    case Extent::kTextToCharacter:
      return CountTo(limit, [&](size_t i) { return text[i] == 0 || text[i] == wanted; });
    case Extent::kCommonText:
      return CountTo(limit, [&](size_t i) { return text[i] == 0 || text[i] != other[i]; });
    case Extent::kCommonTextAnyCase:
      return CountTo(limit,
                     [&](size_t i) { return text[i] == 0 || lower(text[i]) != lower(other[i]); });
    case Extent::kWhileInOther:
      return CountTo(limit, [&](size_t i) { return !is_in_other(i); });
    case Extent::kUntilInOther:
      return CountTo(limit, [&](size_t i) { return text[i] == 0 || is_in_other(i); });
    case Extent::kToken:
      return CountTo(limit, [&](size_t i) {
        return text[i] == 0 || (i > 0 && is_in_other(i) && !is_in_other(i - 1));
      });
    case Extent::kThroughOther:
      return CountTo(limit, [&, match = std::basic_string_view(other)](size_t i) {
        return text[i] == 0 ||
               (i + 1 >= match.size() &&
                std::ranges::equal(match, std::span(text + i + 1 - match.size(), match.size()), {},
                                   lower, lower));
      });
    case Extent::kOtherText:
      return LengthOf(Extent::kText, other, other, limit, wanted);
    case Extent::kOtherToCharacter:
      return LengthOf(Extent::kToCharacter, other, other, limit, wanted);
    case Extent::kOtherTextAppended:
      return CountTo(SIZE_MAX, [&](size_t i) { return i == limit || other[i] == 0; });
  }
  return 0;
}

template <class Character>
void AccessText(const Character* text, const Character* other, size_t limit, uint64_t wanted,
                uint32_t how, SourceId source, Address pc) {
  VirtualThread* const self = thread_under_test;
  // A null pointer means nothing to some functions, and the others crash by themselves.
  if (self == nullptr || text == nullptr || other == nullptr) return;
  const HarnessScope scope;
  const auto extent = static_cast<Extent>(how & ~protocol::kWritesFlag);
  const size_t length = LengthOf(extent, text, other, limit, static_cast<Character>(wanted));
  if (extent == Extent::kOtherTextAppended) text += std::char_traits<Character>::length(text);
  memory.Plain(*self, {{AddressOf(text), length * sizeof(Character)},
                       (how & protocol::kWritesFlag) != 0,
                       source,
                       pc});
}

}  // namespace

QQC_HOOK void __qqc_access_text(const char* text, const char* other, size_t limit, uint64_t wanted,
                                uint32_t how, SourceId source) {
  AccessText(text, other, limit, wanted, how, source, QQC_CALLER);
}

QQC_HOOK void __qqc_access_wide_text(const wchar_t* text, const wchar_t* other, size_t limit,
                                     uint64_t wanted, uint32_t how, SourceId source) {
  AccessText(text, other, limit, wanted, how, source, QQC_CALLER);
}

}  // namespace qqc::runtime::hooks
