#ifndef QQC_CHECKERS_INTERNAL_FAST_ACTIVITY_HEAP_H_
#define QQC_CHECKERS_INTERNAL_FAST_ACTIVITY_HEAP_H_

#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

namespace qqc::internal::fast {

// The numbers from 0 up, each with an activity. It holds some of them, the most active on top.
class ActivityHeap {
 public:
  // Introduces the next number, and holds it.
  void Append(double activity) {
    activities_.push_back(activity);
    places_.push_back(kAbsent);
    Insert(static_cast<uint32_t>(places_.size() - 1));
  }

  bool empty() const { return heap_.empty(); }
  double activity(uint32_t number) const { return activities_[number]; }

  void Insert(uint32_t number) {
    if (places_[number] != kAbsent) return;
    heap_.push_back(number);
    Rise(number, heap_.size() - 1);
  }

  uint32_t Pop() {
    const uint32_t top = heap_.front();
    const uint32_t last = heap_.back();
    heap_.pop_back();
    places_[top] = kAbsent;
    if (heap_.empty()) return top;
    size_t place = 0;
    for (size_t child = 1; child < heap_.size(); place = child, child = 2 * child + 1) {
      if (child + 1 < heap_.size() && activity(heap_[child + 1]) > activity(heap_[child])) ++child;
      if (activity(heap_[child]) <= activity(last)) break;
      Put(heap_[child], place);
    }
    Put(last, place);
    return top;
  }

  void Raise(uint32_t number, double amount) {
    activities_[number] += amount;
    if (places_[number] != kAbsent) Rise(number, places_[number]);
  }

  void Scale(double factor) {
    for (double& activity : activities_) activity *= factor;
  }

 private:
  static constexpr uint32_t kAbsent = std::numeric_limits<uint32_t>::max();

  void Put(uint32_t number, size_t place) {
    heap_[place] = number;
    places_[number] = static_cast<uint32_t>(place);
  }

  void Rise(uint32_t number, size_t place) {
    for (; place > 0 && activity(heap_[(place - 1) / 2]) < activity(number);
         place = (place - 1) / 2) {
      Put(heap_[(place - 1) / 2], place);
    }
    Put(number, place);
  }

  std::vector<double> activities_;
  std::vector<uint32_t> places_;
  std::vector<uint32_t> heap_;
};

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_ACTIVITY_HEAP_H_
