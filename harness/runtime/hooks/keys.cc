// pthread keys. Each virtual thread has its own value, also for a key that outlasts executions.
#include <algorithm>
#include <climits>

#include "harness/runtime/hooks/thread_state.h"

namespace qqc::runtime::hooks {
namespace {

struct Key {
  bool exists = false;
  void (*destructor)(void*) = nullptr;
  uint64_t made_in_run = 0;  // Of a real one. If that run deletes it too, no later one needs it.
};

// Keys that an execution makes come after all real ones, and none is given out twice.
constexpr pthread_key_t kFirstVirtualKey = PTHREAD_KEYS_MAX;
constinit std::array<Key, PTHREAD_KEYS_MAX> real_keys{};

struct ExecutionKeys {
  std::vector<Key> made;
  std::vector<pthread_key_t> deleted_real;  // The next execution has them again.
};
constinit PerExecution<ExecutionKeys> execution_keys;

// Null if there is no such key.
Key* FindKey(pthread_key_t key) {
  Key* found = nullptr;
  if (key < kFirstVirtualKey) {
    if (std::ranges::count(execution_keys->deleted_real, key) == 0) found = &real_keys[key];
  } else if (key - kFirstVirtualKey < execution_keys->made.size()) {
    found = &execution_keys->made[key - kFirstVirtualKey];
  }
  return found != nullptr && found->exists ? found : nullptr;
}

// The values are in the order of their keys.
std::vector<KeyValue>::iterator FirstValueFrom(std::vector<KeyValue>& values, pthread_key_t key) {
  return std::ranges::lower_bound(values, key, {}, &KeyValue::key);
}

// Empties the thread's first value from `key` on that has a destructor, and moves `key` past it.
std::optional<threads::Cleanup> TakeValueToDestroy(ThreadId id, pthread_key_t& key) {
  const HarnessScope scope;
  std::vector<KeyValue>& values = StateOfThread(id).key_values;
  for (auto next = FirstValueFrom(values, key); next != values.end(); ++next) {
    void* const value = std::exchange(next->value, nullptr);
    const Key* const found = FindKey(next->key);
    key = next->key + 1;
    if (value != nullptr && found != nullptr && found->destructor != nullptr)
      return threads::Cleanup{found->destructor, value};
  }
  return std::nullopt;
}

// A shared library keeps its state from one execution to the next, unless it is in the heap.
bool OutlastsExecution(const pthread_key_t* key, Address pc) {
  const bool is_from_library = !loaded_code.program.Has(pc) && !loaded_code.runtime.Has(pc);
  // libstdc++ makes one only for an object, and that does not outlast its stack.
  return BelongsToLibrary(AddressOf(key)) ||
         (is_from_library && !loaded_code.cxx_library.Has(pc) && kStacks.Has(AddressOf(key)));
}

}  // namespace

void DestroyKeyValues(ThreadId id) {
  for (int round = 0; round < PTHREAD_DESTRUCTOR_ITERATIONS; ++round) {
    pthread_key_t key = 0;
    while (const std::optional<threads::Cleanup> next = TakeValueToDestroy(id, key))
      next->function(next->argument);
    if (key == 0) return;
  }
}

QQC_HOOK int pthread_key_create(pthread_key_t* key, void (*destructor)(void*)) noexcept {
  if (thread_under_test == nullptr || OutlastsExecution(key, QQC_CALLER)) {
    const int error = QQC_REAL(pthread_key_create)(key, destructor);
    if (error == 0)
      real_keys[*key] = {true, destructor,
                         thread_under_test != nullptr ? scheduler.run_number() : 0};
    return error;
  }
  const Caller caller(QQC_CALLER);
  scheduler.Touch(Footprint::kHeap);
  std::vector<Key>& made = execution_keys->made;
  if (made.size() >= PTHREAD_KEYS_MAX &&
      std::ranges::count(made, true, &Key::exists) == PTHREAD_KEYS_MAX)
    return EAGAIN;
  Output(key, kFirstVirtualKey + static_cast<pthread_key_t>(made.size()));
  made.push_back({true, destructor});
  return 0;
}
QQC_ALIAS(__pthread_key_create, pthread_key_create);

QQC_HOOK int pthread_key_delete(pthread_key_t key) noexcept {
  if (thread_under_test == nullptr && key < kFirstVirtualKey) real_keys[key] = {};
  QQC_ENTER(pthread_key_delete, key);
  scheduler.Touch(Footprint::kHeap);
  Key* const found = FindKey(key);
  if (found == nullptr) return EINVAL;
  if (key < kFirstVirtualKey && found->made_in_run == scheduler.run_number()) {
    *found = {};
    return QQC_REAL(pthread_key_delete)(key);
  }
  if (key < kFirstVirtualKey) {
    execution_keys->deleted_real.push_back(key);
  } else {
    *found = {};
  }
  return 0;
}

QQC_HOOK void* pthread_getspecific(pthread_key_t key) noexcept {
  QQC_ENTER(pthread_getspecific, key);
  scheduler.execution().traits.knew_its_thread = true;
  if (FindKey(key) == nullptr) return nullptr;
  std::vector<KeyValue>& values = StateOfThread(caller.thread().id).key_values;
  const auto found = FirstValueFrom(values, key);
  if (found != values.end() && found->key == key) return found->value;
  // The constructors of globals ran on the main thread.
  return caller.thread().id == 0 ? QQC_REAL(pthread_getspecific)(key) : nullptr;
}
QQC_ALIAS(__pthread_getspecific, pthread_getspecific);

QQC_HOOK int pthread_setspecific(pthread_key_t key, const void* value) noexcept {
  QQC_ENTER(pthread_setspecific, key, value);
  scheduler.execution().traits.knew_its_thread = true;
  if (FindKey(key) == nullptr) return EINVAL;
  std::vector<KeyValue>& values = StateOfThread(caller.thread().id).key_values;
  auto found = FirstValueFrom(values, key);
  if (found == values.end() || found->key != key) found = values.insert(found, {key});
  found->value = const_cast<void*>(value);
  CleanUpAtEnd(caller.thread());
  return 0;
}
QQC_ALIAS(__pthread_setspecific, pthread_setspecific);

}  // namespace qqc::runtime::hooks
