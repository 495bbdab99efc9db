// Statics, thread-locals, and the standard library as ordinary programs use it.
#include <fcntl.h>
#include <pthread.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <future>
#include <iostream>
#include <locale>
#include <map>
#include <memory>
#include <mutex>
#include <random>
#include <sstream>
#include <stdexcept>
#include <string>

#include "harness/tests/runtime/cases.h"

using namespace std::chrono_literals;

namespace {

int global_count = 0;
std::mutex global_mutex;
std::vector<int> global_vector = {1, 2};
std::array<char, 2048> global_text{};
std::ostringstream global_log;
std::map<int, std::array<char, 1000>> global_map = {{1, {}}, {2, {}}, {3, {}}, {4, {}}};

struct Farewell {
  std::atomic<int>* count = nullptr;
  ~Farewell() {
    if (count != nullptr) ++*count;
  }
};

struct Refusal : std::exception {
  std::string why = "a reason that is too long to be stored inline";
};

}  // namespace

QQC_TEST(globals_start_afresh) {
  Twice([] {
    const std::lock_guard lock(global_mutex);
    global_vector.push_back(++global_count);
  });
  assert(global_count == 2 && global_vector == std::vector({1, 2, 1, 2}));
}

QQC_TEST(globals_that_libraries_write_start_afresh) {
  Twice([] {
    const std::lock_guard lock(global_mutex);
    char* const text = &global_text[1024];
    std::snprintf(text + std::char_traits<char>::length(text), 2, "%d", Opaque(7));
    global_log << "a line that is long enough to be put on the heap " << 1.5;
    for (int i = 0; i < 4; ++i) global_map[qqc::Choose(100)];
  });
  assert(std::char_traits<char>::length(&global_text[1024]) == 2);
  assert(global_log.str().size() == 104);
  assert(std::distance(global_map.begin(), global_map.end()) == std::ssize(global_map));
}

TWINS(member_of_a_local, "race") {
  struct {
    int first = 0;
    int second = 0;
  } local;
  std::thread other([&] { ++local.second; });
  if (!faulty) other.join();
  ++local.second;  // <member_of_a_local_faulty>
  if (faulty) other.join();
  Opaque(local.first);
}

TWINS(unlock_by_another_thread, "crash") {
  std::mutex mutex;
  mutex.lock();
  Together({[&] {
    if (faulty) mutex.unlock();
  }});
  if (!faulty) mutex.unlock();
}

QQC_TEST(tables_that_libstdcxx_fills_lazily) {
  Twice([] { Opaque(std::use_facet<std::ctype<char>>(std::locale()).narrow(Opaque('a'), '?')); });
}

TWINS(local_static, "race") {
  int constructions = 0;
  Twice([&] {
    static std::vector<int> numbers(static_cast<size_t>(++constructions), 7);
    assert(numbers.size() == 1);
    if (faulty) numbers[0] = 8;  // <local_static_faulty>
  });
  assert(constructions == 1);
}

TWINS(call_once, "race") {
  std::once_flag once;
  int attempts = 0;
  const auto attempt = [&] {
    if (++attempts == 1) throw Refusal();
  };
  const auto body = [&] {
    if (faulty) Opaque(attempts);  // <call_once_faulty>
    try {
      std::call_once(once, attempt);
      assert(attempts == 2);
    } catch (const Refusal&) {
      return;
    }
  };
  Together({body, body, body});
}

QQC_TEST(thread_locals) {
  std::atomic<int> farewells = 0;
  pthread_key_t key;
  pthread_key_create(&key, [](void* count) { ++*static_cast<std::atomic<int>*>(count); });
  Twice([&] {
    thread_local int own = 5;
    thread_local Farewell farewell;
    farewell.count = &farewells;
    pthread_setspecific(key, &farewells);
    errno = ++own;
    std::this_thread::yield();
    assert(Opaque(own) == 6 && errno == 6 && pthread_getspecific(key) == &farewells);
  });
  assert(farewells == 4 && pthread_getspecific(key) == nullptr);
  pthread_key_delete(key);
}

QQC_TEST(thread_ids) {
  std::thread::id seen;
  std::thread thread([&] { seen = std::this_thread::get_id(); });
  const std::thread::id id = thread.get_id();
  const sched_param priority = {};
  pthread_setschedparam(thread.native_handle(), SCHED_OTHER, &priority);
  thread.join();
  assert(seen == id && id != std::this_thread::get_id());
  assert(std::thread::hardware_concurrency() == 4 && sysconf(_SC_NPROCESSORS_ONLN) == 4);
}

TWINS(unjoined_thread, "crash") {
  std::thread thread([] {});
  if (!faulty) thread.detach();
}

QQC_TEST(static_thread_pool) {
  struct Pool {
    std::promise<void> stop;
    std::thread worker{[this] { stop.get_future().wait(); }};
    ~Pool() {
      stop.set_value();
      worker.join();
    }
  };
  static Pool pool;
}

TWINS(weak_pointer, "assertion") {
  auto shared = std::make_shared<std::string>("text that is too long to be stored inline");
  const std::weak_ptr<std::string> weak = shared;
  Together({[&] { shared.reset(); },
            [&] {
              if (weak.expired()) return;
              const std::shared_ptr<std::string> locked = weak.lock();
              assert(locked ? locked->front() == 't' : !faulty);  // <weak_pointer_faulty>
            }});
}

TWINS(atomic_shared_pointer, "race") {
  std::atomic<std::shared_ptr<int>> current = std::make_shared<int>(1);
  Together({[&] { current = std::make_shared<int>(2); }, [&] { assert(*current.load() > 0); },
            [&] {
              std::shared_ptr<int> seen = current.load();
              if (faulty) ++*seen;  // <atomic_shared_pointer_faulty>
              current.compare_exchange_strong(seen, std::make_shared<int>(3));
            }});
}

TWINS(async, "race") {
  int data = 0;
  std::future<int> result = std::async(std::launch::async, [&] { return data = 1; });
  if (!faulty) assert(result.wait_for(10s) == std::future_status::ready);
  Opaque(data);  // <async_faulty>
  assert(result.get() == 1);
}

QQC_TEST(exception_through_a_future) {
  std::promise<int> promise;
  std::future<int> future = promise.get_future();
  Together({[&] { std::promise(std::move(promise)).set_exception(make_exception_ptr(Refusal())); },
            [&] {
              try {
                future.get();
                assert(false);
              } catch (const Refusal& refusal) {
                assert(refusal.why.front() == 'a');
              }
            }});
}

TWINS(exception, "exception") {
  Twice([&] {
    try {
      throw std::runtime_error("first");
    } catch (const std::exception& error) {
      std::this_thread::yield();
      assert(error.what() == std::string("first") && std::uncaught_exceptions() == 0);
    }
    if (faulty) throw std::logic_error("second");  // <exception_faulty>
  });
}

QQC_TEST(streams) {
  Twice([] {
    std::stringstream stream;
    stream << 42 << ' ' << 1.5 << std::endl;
    int number = 0;
    assert(stream >> number && std::to_string(number) == "42");
    std::cout << number << std::endl;
  });
}

TWINS(random_numbers, "assertion") {
  Twice([&] {
    std::minstd_rand engine(std::random_device{}());
    const bool unlucky = engine() % 4 == 0 && std::rand() % 4 == 0 && qqc::Choose(3) == 2;
    assert(!faulty || !unlucky);  // <random_numbers_faulty>
  });
}

QQC_TEST(state_outside_the_process, .Summary("error: does not repeat")) {
  std::atomic<long> sum = 0;
  long noise = 0;
  const int file = open("/proc/sys/kernel/random/uuid", O_RDONLY);
  assert(read(file, &noise, sizeof noise) == sizeof noise);
  close(file);
  Twice([&] { sum += noise; });
}

QQC_TEST(nothing_concurrent, .Summary("error: no scheduling points")) { ++global_count; }

QQC_TEST(blocks_on_a_pipe, .Summary("error: system call")) {
  std::array<int, 2> ends{};
  char byte = 0;
  assert(pipe(ends.data()) == 0);
  std::thread writer([&] { assert(write(ends[1], "x", 1) == 1); });
  assert(read(ends[0], &byte, 1) == 1);
  writer.join();
  for (const int end : ends) close(end);
}
