// Built without qqc, once as a static library and once as a shared one, with another SLOT each
// time.
namespace qqc::tests {

// `cache` is freed when its thread ends.
int* SLOT() {
  struct Cache {
    int* block = new int;
    ~Cache() { delete block; }
  };
  thread_local Cache cache;
  thread_local int slot = 5;
  return &slot;
}

}  // namespace qqc::tests
